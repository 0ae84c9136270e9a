import { existsSync, realpathSync, statSync } from 'node:fs'
import { homedir } from 'node:os'
import { join, resolve, sep } from 'node:path'
import type { Config, OidcConfig, StripeConfig } from '@/lib/platform/config'
import { StartError } from '../start-error'
import { readAirPay } from './airpay'
import type { Variables } from './env-file'
import { type CheckedVariables, variablesSchema } from './schema'
import { readStoreLayout } from './stores'

type Generated = 'databaseUrl' | 'redisUrl' | 'secretKey'

/** What the operator chose. Null stands for what is left to us to provide. */
export type Settings = Omit<Config, Generated> & Record<Generated, string | null>

export const SETTING_NAMES = Object.keys(variablesSchema.shape)

/** A blank value counts as none. Every bad one is named in a single line. */
export function parseSettings(variables: Variables): Settings {
  const given = Object.fromEntries(SETTING_NAMES.map((name) => [name, variables[name]?.trim() || undefined]))
  const { data, error } = variablesSchema.safeParse(given)
  if (error) throw new StartError(error.issues.map(({ path, message }) => `${String(path[0])} ${message}.`).join(' '))

  const portalUrl = data.PORTAL_URL ?? new URL(`http://localhost:${data.PORT}`).origin
  return {
    host: data.HOST,
    port: data.PORT,
    gatewayPort: data.GATEWAY_PORT,
    gatewayWorkers: data.GATEWAY_WORKERS,
    portalUrl,
    dataDir: absolute(data.DATA_DIR),
    contentDir: readContentDir(data),
    databaseUrl: data.DATABASE_URL ?? null,
    redisUrl: data.REDIS_URL ?? null,
    ...readStoreLayout(data),
    isRedisEmbedded: !data.REDIS_URL,
    secretKey: data.SECRET_KEY ?? null,
    adminToken: data.ADMIN_TOKEN ?? null,
    metricsToken: readMetricsToken(data),
    trustedProxies: data.TRUSTED_PROXIES,
    maxConnections: data.MAX_CONNECTIONS,
    unbilledRowsPerDay: data.UNBILLED_ROWS_PER_DAY,
    outbound: data.OUTBOUND,
    dnsServers: data.DNS_SERVERS,
    smtpUrl: data.SMTP_URL ?? null,
    mailFrom: data.MAIL_FROM ?? (data.SMTP_URL ? `no-reply@${new URL(portalUrl).hostname}` : null),
    oidc: readOidc(data),
    stripe: readStripe(data),
    airpay: readAirPay(data),
    logLevel: data.LOG_LEVEL,
    hasAccessLog: data.ACCESS_LOG === 'on',
  }
}

/** No shell expands a tilde in .env. */
function absolute(path: string): string {
  return resolve(path.replace(/^~(?=$|[/\\])/, () => homedir()))
}

function readContentDir({ CONTENT_DIR, DATA_DIR }: CheckedVariables): string | null {
  if (!CONTENT_DIR) return null
  const path = absolute(CONTENT_DIR)
  if (!statSync(path, { throwIfNoEntry: false })?.isDirectory())
    throw new StartError(`CONTENT_DIR is no folder: ${path}.`)
  const realOf = (folder: string): string => join(existsSync(folder) ? realpathSync(folder) : folder, sep)
  if (realOf(absolute(DATA_DIR)).startsWith(realOf(path))) {
    throw new StartError('CONTENT_DIR holds DATA_DIR, whose secrets a site could then serve. Choose another folder.')
  }
  return path
}

function readMetricsToken({ METRICS_TOKEN, ADMIN_TOKEN, SECRET_KEY }: CheckedVariables): string | null {
  if (METRICS_TOKEN && [ADMIN_TOKEN, SECRET_KEY].includes(METRICS_TOKEN)) {
    throw new StartError('METRICS_TOKEN must differ from ADMIN_TOKEN and SECRET_KEY: whatever scrapes gets to hold it.')
  }
  return METRICS_TOKEN ?? null
}

function readOidc(data: CheckedVariables): OidcConfig | null {
  const { OIDC_ISSUER: issuer, OIDC_CLIENT_ID: clientId, OIDC_CLIENT_SECRET: clientSecret } = data
  if (issuer && clientId && clientSecret) return { issuer, clientId, clientSecret, name: data.OIDC_NAME }
  const names = ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'] as const
  const missing = names.filter((name) => !data[name])
  if (missing.length === names.length) return null
  throw new StartError(`${missing.join(' and ')} must be set too, or single sign-on cannot work.`)
}

function readStripe(data: CheckedVariables): StripeConfig | null {
  const { STRIPE_SECRET_KEY: secretKey, STRIPE_WEBHOOK_SECRET: webhookSecret, STRIPE_API_URL: apiUrl } = data
  if (secretKey && !/^[sr]k_test_/.test(secretKey) && !apiUrl.startsWith('https:')) {
    throw new StartError('STRIPE_API_URL must be HTTPS, unless STRIPE_SECRET_KEY is a test key.')
  }
  if (secretKey && webhookSecret) return { secretKey, webhookSecret, apiUrl }
  if (!secretKey && !webhookSecret) return null
  const missing = secretKey ? 'STRIPE_WEBHOOK_SECRET' : 'STRIPE_SECRET_KEY'
  throw new StartError(`${missing} must be set too, or payments through Stripe cannot work.`)
}

/** How this machine reaches a server of ours. */
export function localUrl(host: string, port: number): string {
  const address = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host
  return `http://${address.includes(':') ? `[${address}]` : address}:${port}`
}
