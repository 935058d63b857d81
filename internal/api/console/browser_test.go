package console_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/hopstream/hopstream/internal/tooltest"
)

const patience = time.Minute

// A browser is a tab of headless Chromium. It speaks the DevTools protocol over
// a pipe, which is JSON and a zero byte: a library would take longer to compile
// than these tests take to run.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *os.File
	reader   *bufio.Reader
	session  string
	calls    int
	// complaints has the page's exceptions, and its breaches of the security policy.
	complaints []string
}

type params map[string]any

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func startBrowser(t *testing.T) *browser {
	chromium := tooltest.Path(t, "chromium")
	profile := must(os.MkdirTemp("", "chromium")) //nolint:usetesting // its children may still write as the test ends
	command := exec.Command(chromium, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--user-data-dir="+profile,
		"--remote-debugging-pipe", "--lang=en-US")
	if os.Geteuid() == 0 {
		command.Args = append(command.Args, "--no-sandbox")
	}
	theirCommands, commands, err := os.Pipe()
	replies, theirReplies, err2 := os.Pipe()
	command.ExtraFiles, command.SysProcAttr = []*os.File{theirCommands, theirReplies}, &syscall.SysProcAttr{Setpgid: true}
	if err := errors.Join(err, err2, command.Start(), theirCommands.Close(), theirReplies.Close()); err != nil {
		t.Fatal(err)
	}
	b := &browser{t: t, commands: commands, replies: replies, reader: bufio.NewReader(replies)}
	t.Cleanup(func() {
		_ = errors.Join(syscall.Kill(-command.Process.Pid, syscall.SIGKILL), command.Wait(), commands.Close(), replies.Close(), os.RemoveAll(profile))
		for _, complaint := range b.complaints {
			t.Errorf("the page complained: %s", complaint)
		}
	})
	target := b.call("Target.createTarget", params{"url": "about:blank"}).TargetID
	b.session = b.call("Target.attachToTarget", params{"targetId": target, "flatten": true}).SessionID
	b.call("Runtime.enable", nil)
	b.call("Log.enable", nil)
	b.call("Emulation.setLocaleOverride", params{"locale": "en-US"})
	b.resize(1280, 800)
	return b
}

// A result has the fields of every method that the tests call.
type result struct {
	TargetID, SessionID string
	Data                []byte
	Result              struct{ Value any }
}

func (b *browser) call(method string, p params) result {
	b.t.Helper()
	b.calls++
	command := params{"id": b.calls, "method": method, "params": p}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	if p == nil {
		delete(command, "params")
	}
	must(b.commands.Write(append(must(json.Marshal(command)), 0)))
	_ = b.replies.SetReadDeadline(time.Now().Add(patience))
	for {
		text, err := b.reader.ReadString(0)
		var reply struct {
			ID     int
			Method string
			Result result
			Error  any
		}
		if err := errors.Join(err, json.NewDecoder(strings.NewReader(text)).Decode(&reply)); err != nil || reply.Error != nil {
			b.t.Fatalf("%s: %v %s", method, err, text)
		}
		if reply.Method == "Runtime.exceptionThrown" || strings.Contains(text, `"source":"security"`) {
			b.complaints = append(b.complaints, text)
		}
		if reply.ID == b.calls {
			return reply.Result
		}
	}
}

func (b *browser) open(address string) { b.call("Page.navigate", params{"url": address}) }

func (b *browser) resize(width, height int) {
	b.call("Emulation.setDeviceMetricsOverride", params{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false})
}

// eval gives "<nil>" for an expression that throws, as on a page that is still loading.
func (b *browser) eval(format string, args ...any) string {
	b.t.Helper()
	return fmt.Sprint(b.call("Runtime.evaluate", params{"expression": fmt.Sprintf(format, args...), "returnByValue": true}).Result.Value)
}

// see waits until the visible text of an element, with its spaces collapsed, includes each part.
func (b *browser) see(selector string, parts ...string) {
	b.t.Helper()
	deadline := time.Now().Add(patience)
	for _, part := range parts {
		for {
			text := b.eval(`(e => e.checkVisibility() ? e.innerText.replace(/\s+/g, " ") : null)(document.querySelector(%q))`, selector)
			if strings.Contains(text, part) {
				break
			}
			if time.Now().After(deadline) {
				b.t.Fatalf("%s shows %q, and not %q", selector, text, part)
			}
			time.Sleep(20 * time.Millisecond)
		}
	}
}

func (b *browser) click(selector string) {
	b.t.Helper()
	if b.eval(`document.querySelector(%q).click(), true`, selector) != "true" {
		b.t.Fatalf("there is no %s to click", selector)
	}
}

// enter types over the text of a field, and presses Enter.
func (b *browser) enter(selector, text string) {
	b.eval(`document.querySelector(%q).focus(), document.activeElement.select()`, selector)
	b.call("Input.insertText", params{"text": text})
	b.call("Input.dispatchKeyEvent", params{"type": "keyDown", "key": "Enter", "text": "\r", "windowsVirtualKeyCode": 13})
}

// capture saves a picture if HOPSTREAM_SCREENSHOTS names a folder.
func (b *browser) capture(name string) {
	if folder := os.Getenv("HOPSTREAM_SCREENSHOTS"); folder != "" {
		if err := os.WriteFile(filepath.Join(folder, name+".png"), b.call("Page.captureScreenshot", nil).Data, 0o600); err != nil {
			b.t.Error(err)
		}
	}
}
