# Traefik 3's install configuration. Put portal.yml, and one of gateway.yml and forward-auth.yml, in the directory
# below, and Traefik's address in TRUSTED_PROXIES. Lines to look at are marked CHANGE or CHOOSE.
# These files have not been run against Traefik itself: see docs/proxies.md.

entryPoints:
  web:
    address: ":80"
    http:
      redirections:
        entryPoint:
          to: websecure
          scheme: https
  websecure:
    address: ":443"
    forwardedHeaders:
      trustedIPs: [] # CHOOSE: the ranges of a CDN in front. Never set `insecure`
    transport:
      respondingTimeouts:
        # It covers a request's body, and the default of a minute would cut a long upload off.
        readTimeout: 1h
    http:
      tls:
        certResolver: letsencrypt

certificatesResolvers:
  letsencrypt:
    acme:
      email: webmaster@example.com # CHANGE
      storage: /var/lib/traefik/acme.json
      tlsChallenge: {}

providers:
  file:
    directory: /etc/traefik/dynamic
