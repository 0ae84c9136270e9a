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

export interface AirPayConfig {
  clientId: string
  secretKey: string
  merchantId: string
  storeId: string
  /** The only one that the account takes. It also names the market. */
  currency: string
  /** No final slash. */
  apiUrl: string
  /** What the payment page offers, by AirPay's names. Never empty. */
  methods: string[]
  /** Null leaves the page's language to AirPay. */
  locale: string | null
}

export interface Place {
  host: string
  port: number
}

export interface SentinelLayout {
  kind: 'sentinel'
  sentinels: Place[]
  /** The sentinels' own. The master's are in the URL. */
  username: string | null
  password: string | null
}

export interface ClusterLayout {
  kind: 'cluster'
  /** To find the cluster by, besides the URL's node. */
  nodes: Place[]
}

export type RedisLayout = SentinelLayout | ClusterLayout

/** The settings of one role, once checked and with the stores' addresses known. */
export interface Config {
  host: string
  port: number
  gatewayPort: number
  /** How many gateway processes share that port. */
  gatewayWorkers: number
  /** No final slash. */
  portalUrl: string
  /** Absolute. */
  dataDir: string
  /** Absolute. */
  contentDir: string | null
  databaseUrl: string
  /** The same database, around the pooler that `databaseUrl` names. */
  databaseDirectUrl: string | null
  redisUrl: string
  /** Null for one server. */
  redisLayout: RedisLayout | null
  isRedisEmbedded: boolean
  secretKey: string
  adminToken: string | null
  /** Without it there are no metrics. */
  metricsToken: string | null
  /** CIDRs. */
  trustedProxies: string[]
  /** Of each gateway and portal process. */
  maxConnections: number
  /** The size of each of a process's pools of rows for requests that nobody pays for. */
  unbilledRowsPerDay: number
  outbound: OutboundMode
  dnsServers: string[]
  smtpUrl: string | null
  mailFrom: string | null
  oidc: OidcConfig | null
  stripe: StripeConfig | null
  airpay: AirPayConfig | null
  logLevel: string
  hasAccessLog: boolean
}
