package config

// HTTP says where to serve. An empty Listen serves nothing.
type HTTP struct{ Listen string }

func (p *parser) listen(s setting) {
	address := p.scalar(s)
	if _, _, ok := splitAddress(address); !ok && address != "" {
		p.fail(s, `%s is %q; write host:port, as in 127.0.0.1:8080, or "" to serve nothing`, s.name, address)
	}
	p.config.HTTP.Listen = address
}

func (p *parser) http(s setting) { p.mapping(s, keys{"listen": p.listen}) }
