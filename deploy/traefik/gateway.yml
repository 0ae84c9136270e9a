# Traefik ends TLS, and the gateway serves the site. Lines to look at are marked CHANGE; docs/proxies.md has the rest.

http:
  routers:
    wayleave-gateway:
      entryPoints: [websecure]
      # CHANGE: the host names of all your sites, as (Host(`a`) || Host(`b`))
      rule: Host(`www.example.com`) && !PathPrefix(`/.wayleave/auth`)
      service: wayleave-gateway

  services:
    wayleave-gateway:
      loadBalancer:
        serversTransport: wayleave-gateway
        servers:
          - url: http://127.0.0.1:8080 # CHANGE: the gateway

  serversTransports:
    wayleave-gateway:
      forwardingTimeouts:
        # The gateway closes an idle connection after 75 s.
        idleConnTimeout: 60s
