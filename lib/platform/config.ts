export type OutboundMode = 'public' | 'loopback'

export interface OidcConfig {
  issuer: string
  clientId: string
  clientSecret: string
  /** What the sign-in button calls the provider. */
  name: string
}

export interface StripeConfig {
  secretKey: string
  webhookSecret: string
  /** No final slash. */
  apiUrl: string
}

/** The settings of one role, once checked and with the stores' addresses known. */
export interface Config {
  host: string
  port: number
  gatewayPort: number
  /** No final slash. */
  portalUrl: string
  /** Absolute. */
  dataDir: string
  /** Absolute. */
  contentDir: string | null
  databaseUrl: string
  redisUrl: string
  secretKey: string
  adminToken: string | null
  /** CIDRs. */
  trustedProxies: string[]
  outbound: OutboundMode
  dnsServers: string[]
  smtpUrl: string | null
  mailFrom: string | null
  oidc: OidcConfig | null
  stripe: StripeConfig | null
  logLevel: string
}
