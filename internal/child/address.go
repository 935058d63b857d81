package child

import "net"

// UnusedAddress returns one on loopback for a process to listen on. It was free a moment ago.
func UnusedAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}
