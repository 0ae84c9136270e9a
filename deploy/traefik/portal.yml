# Traefik ends TLS for the portal. Set PORTAL_URL=https://licensing.example.com. Lines to look at are marked CHANGE.

http:
  routers:
    wayleave-portal:
      entryPoints: [websecure]
      rule: Host(`licensing.example.com`) # CHANGE: a name that no site uses
      service: wayleave-portal

  services:
    wayleave-portal:
      loadBalancer:
        serversTransport: wayleave-portal
        servers:
          - url: http://127.0.0.1:3000 # CHANGE: the portal

  serversTransports:
    wayleave-portal:
      forwardingTimeouts:
        idleConnTimeout: 60s
