package child

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"sync"
)

var handedOut sync.Map

// FreeAddress returns a loopback address that nothing listens on. Its port is
// below those that the kernel gives to outgoing connections, which could
// otherwise take it while its server is down.
func FreeAddress() (string, error) {
	const first, count = 10000, 18000
	for range 100 {
		address := fmt.Sprint("127.0.0.1:", first+rand.IntN(count))
		if _, taken := handedOut.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil {
			return address, listener.Close()
		}
	}
	return "", errors.New("no free port on loopback")
}
