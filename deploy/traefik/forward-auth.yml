# Traefik serves the site, and asks Wayleave about each request. Lines to look at are marked CHANGE or CHOOSE;
# docs/proxies.md has the rest. CHANGE www.example.com in each rule.

http:
  routers:
    # Traefik cannot take a key out of a query, so the gateway does.
    wayleave-files:
      entryPoints: [websecure]
      priority: 3000
      # CHOOSE: add each path that is encrypted for everyone, such as || PathPrefix(`/members/`)
      rule: >-
        Host(`www.example.com`) && !PathPrefix(`/.wayleave/auth`) && (Path(`/robots.txt`) || Path(`/license.xml`)
        || Path(`/.well-known/tdmrep.json`) || QueryRegexp(`api_key`, `^lic_[0-9a-f]{64}$`))
      service: wayleave-gateway

    # A key, a license token (each begins with eyJ0...), an agent's token or a crawler's signature.
    wayleave-credentials:
      entryPoints: [websecure]
      priority: 2000
      rule: >-
        Host(`www.example.com`) && !PathPrefix(`/.wayleave/auth`) && (HeaderRegexp(`X-Api-Key`, `lic_[0-9a-f]{64}`)
        || HeaderRegexp(`Authorization`, `(?i)^License |eyJ0eXAiOiJ3YXlsZWF2ZStqd3Qi|(lic|wlt|wlr)_[0-9a-f]{64}`)
        || HeaderRegexp(`Signature-Input`, `web-bot-auth`))
      # CHOOSE: credentials go to the gateway. With the next two lines in place of the last, only licenses counted on
      # admission are served, and without the headers for limits, receipt and charge, which Traefik cannot add.
      # middlewares: [wayleave-clean, wayleave-auth, wayleave-private]
      # service: wayleave-origin
      service: wayleave-gateway

    wayleave-site:
      entryPoints: [websecure]
      priority: 1000
      rule: Host(`www.example.com`) && !PathPrefix(`/.wayleave/auth`)
      middlewares: [wayleave-clean, wayleave-auth]
      service: wayleave-origin

  middlewares:
    # An empty value removes the header. Traefik then writes the first three itself, even behind a trusted CDN.
    wayleave-clean:
      headers:
        customRequestHeaders:
          X-Forwarded-Host: ""
          X-Forwarded-Method: ""
          X-Forwarded-Uri: ""
          X-Original-Method: ""
          X-Original-URI: ""
          X-Original-URL: ""
          X-Rewrite-URL: ""
          Sec-Wayleave-Clean: "1" # Asks for the authResponseHeaders below
          X-Wayleave-Secret: "" # CHANGE: the site's shared secret, if your server checks for one

    wayleave-auth:
      forwardAuth:
        address: http://127.0.0.1:8080/.wayleave/auth # CHANGE: the gateway
        # The entry point has already dropped those of anyone but a trusted CDN.
        trustForwardHeader: true
        # As the client sent them, less Wayleave's secrets. The last is only listed to be dropped.
        authResponseHeaders: [Authorization, X-Api-Key, Cookie, Referer, User-Agent, Sec-Wayleave-Clean]

    wayleave-private:
      headers:
        customResponseHeaders:
          Cache-Control: private
          CDN-Cache-Control: ""
          Cloudflare-CDN-Cache-Control: ""
          Surrogate-Control: ""
          Edge-Control: ""
          Crawler-Charged: ""

  services:
    wayleave-origin:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:8000 # CHANGE: your own server, as in the site's "origin"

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
