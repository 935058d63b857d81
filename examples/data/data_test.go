//go:build !race

// The race detector would spend a minute on these files, in one goroutine.

package data

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/inputtest"
	"github.com/hopstream/hopstream/internal/shareddata"
)

const (
	flink   = "debezium/flink-cdc-debezium-data-schema-"
	updated = "[-Hello World>abc 123.4567, +Hello World>abc 123.4567 @1595010802000]"
	reading = "+012650-99999>temp:78 1 @-655509600000"
)

// The counts and the sums of the weights were taken from the files with Python.
var examples = []struct {
	config, topic, file string
	records, effects    int
	sum                 float64
	last                string
}{
	{"ethereum-etl", "transactions", "payments/ethereum-transactions.csv.gz", 19999, 19968, 4444745.723742684, "+0x9e0b9ddba97dd4f7addab0b5f67036eebe687606>0x37a9679c41e99db270bda88de8ff50c0cd23f326 0 @1488792037000"},
	{"ethereum-etl", "transactions", "payments/ethereum-token-transfers.jsonl", 291, 291, 18038949443500.1, "+0x0000000000000000000000000000000000000000>0xf83848c846204b272783091977ee531289b450ed 0 @1683030011000"},
	{"etherscan", "transfers", "payments/etherscan-token-export.csv", 328, 328, 6037298.323562152, "+0xb1b1dba36512c4943f2d517d2edc256875404c5d>0xeb1cefa6f175b4c889582dfeea4ee155ccd5d2a5 15000 @1679646659000"},
	{"sanctions", "transactions", "payments/lazarus-transactions.csv", 436, 436, 335425.72038577456, "+0x098b716b8aaf21512996dc57eb0615e2383e2f96>0x776b80e3fd97516ae3a2579cf4eae5ff5867d0f3 500 @1648434638000"},
	{"sanctions", "ofac", "payments/ofac-ethereum-addresses.txt", 152, 152, 0, "mark ofac 0xffbac21a641dcfe4552920138d90f3638b3c9fba 1"},
	{"amlsim", "transactions", "payments/amlsim-transactions.csv", 120558, 120558, 33287919.200005397, "+19356>19999 170.47 @12873600000"},
	{"amlsim", "accounts", "payments/amlsim-accounts.csv", 20000, 1804, 0, "mark fraud 19999 1"},
	{"snap", "plain", "graphs/soc-Slashdot0902.txt.gz", 948464, 948464, 948464, "+82166>82166 1"},
	{"snap", "timed", "graphs/sx-mathoverflow.txt.gz", 506550, 506550, 506550, "+56353>56353 1 @1457262355000"},
	{"snap", "signed", "graphs/soc-sign-bitcoinotc.csv", 35592, 35592, 89874, "+1128>13 2 @1453684323757"},
	{"dimacs", "arcs", "graphs/road-ny.gr.gz", 730100, 730100, 944201646, "+264346>236219 323"},
	{"debezium", "digits", flink + "exclude-with-numeric-decimal.json", 2, 2, 123.4567, updated},
	{"debezium", "base64", flink + "exclude.json", 2, 2, 123.4567, updated},
	{"debezium", "base64", flink + "include.json", 2, 2, 123.4567, updated},
	{"avro-container", "readings", "avro/weather.json", 5, 5, 5, reading},
	{"avro-container", "readings", "avro/weather.avro", 5, 5, 5, reading},
	{"avro-container", "readings", "avro/weather-deflate.avro", 5, 5, 5, reading},
	{"avro-container", "readings", "avro/weather-snappy.avro", 5, 5, 5, reading},
	{"avro-container", "readings", "avro/weather-zstd.avro", 5, 5, 5, reading},
}

func TestEachFileIsReadAsSaved(t *testing.T) {
	for _, e := range examples {
		cfg, err := config.Load(e.config + ".yaml")
		if err != nil {
			t.Fatal(err)
		}
		list, err := files.Resolve(cfg, []string{e.topic + "=" + shareddata.Path(t, e.file)})
		if err != nil {
			t.Fatal(err)
		}
		var last engine.Update
		effects, sum := 0, 0.0
		options := files.Options{Warn: func(message string) { t.Error(message) }}
		totals, err := files.Read(t.Context(), list, options, func(r *files.Record) error {
			if r.Update.Op != engine.Txn || r.Update.Updates != nil {
				effects, sum, last = effects+1, sum+r.Update.Weight, r.Update
			}
			return nil
		})
		got := inputtest.Outcome(last, err)
		if totals != (files.Totals{Records: int64(e.records)}) || effects != e.effects || math.Abs(sum-e.sum) > e.sum/1e9 || got != e.last {
			t.Errorf("%s: %+v, %d with an effect, weighing %v, and the last is %s", e.file, totals, effects, sum, got)
		}
	}
}

func TestEveryFileHasAnExample(t *testing.T) {
	var covered []string
	for _, e := range examples {
		covered = append(covered, e.file)
	}
	for _, folder := range []string{"payments", "graphs", "debezium"} {
		entries, err := os.ReadDir(shareddata.Path(t, folder))
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			if file := filepath.Join(folder, entry.Name()); !slices.Contains(covered, file) {
				t.Errorf("%s has none", file)
			}
		}
	}
}
