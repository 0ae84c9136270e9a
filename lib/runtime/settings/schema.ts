import { isIP } from 'node:net'
import { z } from 'zod'
import { AIRPAY_CURRENCIES } from '@/lib/billing/providers/airpay/markets'
import { normaliseAddress, normaliseRange } from '@/lib/platform/addresses'
import type { Place } from '@/lib/platform/config'

// No message here repeats a value that may be a secret.

const port = z
  .string()
  .refine((text) => /^\d{1,5}$/.test(text) && Number(text) >= 1 && Number(text) <= 65535, 'must be a port, 1 to 65535')
  .transform(Number)

function url(schemes: string[], example: string): z.ZodString {
  return z.string().refine((text) => {
    const parsed = URL.parse(text)
    return parsed !== null && schemes.includes(parsed.protocol.slice(0, -1)) && hasHost(parsed) && isDecodable(parsed)
  }, `must be a URL like ${example}, with any # / ? % in a password percent-encoded`)
}

/** Postgres also takes the folder of a Unix socket, in `?host=`. */
function hasHost({ hostname, searchParams }: URL): boolean {
  return hostname !== '' || searchParams.has('host')
}

function isDecodable({ username, password, hash }: URL): boolean {
  return hash === '' && !/%(?![0-9a-f]{2})/i.test(username + password)
}

function oneOf<const Values extends readonly [string, ...string[]]>(values: Values): z.ZodType<Values[number], string> {
  return z
    .string()
    .toLowerCase()
    .pipe(z.enum(values, `must be one of: ${values.join(', ')}`))
}

/** Entries are set apart by commas or spaces. `normalise` gives null for a bad one. */
function listOf(normalise: (entry: string) => string | null, wanted: string): z.ZodType<string[], string> {
  return z.string().transform((text, context) =>
    text
      .split(/[\s,]+/)
      .filter(Boolean)
      .flatMap((entry) => {
        const normal = normalise(entry)
        if (normal === null) context.addIssue(`has "${entry}", which is not ${wanted}`)
        return normal ?? []
      }),
  )
}

function dnsServer(entry: string): string | null {
  const address = normaliseAddress(entry)
  if (address === null || isIP(entry)) return address
  const serverPort = Number(/:(\d+)$/.exec(entry)?.[1] ?? 53)
  if (serverPort < 1 || serverPort > 65535) return null
  return `${isIP(address) === 6 ? `[${address}]` : address}:${serverPort}`
}

const MAX_PLACES = 50

/** Its message quotes no entry, since a URL with a password is a likely mistake here. */
function places(usualPort: number): z.ZodType<Place[], string> {
  return z.string().transform((text, context) => {
    const entries = [...new Set(text.split(/[\s,]+/).filter(Boolean))]
    const found = entries.flatMap((entry) => placeOf(entry, usualPort) ?? [])
    if (found.length === 0 || found.length < entries.length || found.length > MAX_PLACES) {
      context.addIssue(
        `must be 1 to ${MAX_PLACES} hosts, like a.example:${usualPort}, 192.0.2.2, [2001:db8::3]:${usualPort}`,
      )
    }
    return found
  })
}

function placeOf(entry: string, usualPort: number): Place | null {
  if (isIP(entry)) return { host: entry, port: usualPort }
  const [, name, address = '', digits] = /^(?:([\w.-]+)|\[(.+)\])(?::(\d{1,5}))?$/.exec(entry) ?? []
  const place = { host: name ?? address, port: Number(digits ?? usualPort) }
  return (name || isIP(address)) && place.port >= 1 && place.port <= 65535 ? place : null
}

function origin(example: string): z.ZodType<string, string> {
  return z
    .string()
    .refine((text) => {
      const parsed = URL.parse(text)
      return parsed !== null && /^https?:$/.test(parsed.protocol) && parsed.href === `${parsed.origin}/`
    }, `must be a URL with no path, like ${example}`)
    .transform((text) => new URL(text).origin)
}

const host = z
  .string()
  .transform((text) => text.replace(/^\[(.*)\]$/, '$1'))
  .refine((text) => isIP(text) !== 0 || /^[\w.-]+$/.test(text), 'must be an address to listen on, like 0.0.0.0')

const airPayValue = z
  .string()
  .regex(/^[ -~]{1,500}$/, 'must be as AirPay gave it: at most 500 ASCII characters, on one line')

const token = z
  .string()
  .regex(/^[!-~]{16,500}$/, 'must have 16 to 500 ASCII characters and no space; try: openssl rand -hex 32')

export const MAX_GATEWAY_WORKERS = 64
export const gatewayWorkers = z
  .string()
  .trim()
  .refine(
    (text) => /^\d{1,9}$/.test(text) && Number(text) >= 1 && Number(text) <= MAX_GATEWAY_WORKERS,
    `must be a whole number of gateway processes, 1 to ${MAX_GATEWAY_WORKERS}`,
  )
  .transform(Number)

export const variablesSchema = z.object({
  HOST: host.default('127.0.0.1'),
  PORT: port.default(3000),
  GATEWAY_PORT: port.default(8080),
  GATEWAY_WORKERS: gatewayWorkers.default(1),
  PORTAL_URL: origin('https://licensing.example.com').optional(),
  DATA_DIR: z.string().default('data'),
  CONTENT_DIR: z.string().optional(),
  DATABASE_URL: url(['postgres', 'postgresql'], 'postgresql://user:password@host:5432/wayleave').optional(),
  DATABASE_DIRECT_URL: url(['postgres', 'postgresql'], 'postgresql://user:password@host:5432/wayleave').optional(),
  REDIS_URL: url(['redis', 'rediss'], 'redis://:password@host:6379').optional(),
  REDIS_SENTINELS: places(26379).optional(),
  REDIS_SENTINEL_USERNAME: z.string().optional(),
  REDIS_SENTINEL_PASSWORD: z.string().optional(),
  REDIS_CLUSTER_NODES: places(6379).optional(),
  SECRET_KEY: z.string().min(32, 'must have at least 32 characters; try: openssl rand -hex 32').optional(),
  ADMIN_TOKEN: token.optional(),
  METRICS_TOKEN: token.optional(),
  TRUSTED_PROXIES: listOf(normaliseRange, 'an address or a range like 10.0.0.0/8').default([]),
  MAX_CONNECTIONS: z
    .string()
    .regex(/^[1-9]\d{1,6}$/, 'must be a whole number, 10 to 9999999')
    .transform(Number)
    .default(10_000),
  UNBILLED_ROWS_PER_DAY: z
    .string()
    .regex(/^[1-9]\d{2,8}$/, 'must be a whole number, 100 to 999999999')
    .transform(Number)
    .default(250_000),
  OUTBOUND: oneOf(['public', 'loopback']).default('public'),
  DNS_SERVERS: listOf(dnsServer, 'an address like 192.0.2.53 or 192.0.2.53:5353').default([]),
  SMTP_URL: url(['smtp', 'smtps'], 'smtp://user:password@host:587').optional(),
  MAIL_FROM: z
    .string()
    .regex(/^(?:[^\s<>@]+@[^\s<>@]+|[^<>\r\n]*<[^\s<>@]+@[^\s<>@]+>)$/, 'must be an address, or: Name <address>')
    .optional(),
  OIDC_ISSUER: url(['http', 'https'], 'https://accounts.example.com').optional(),
  OIDC_CLIENT_ID: z.string().optional(),
  OIDC_CLIENT_SECRET: z.string().optional(),
  OIDC_NAME: z.string().max(60, 'must have at most 60 characters').default('single sign-on'),
  STRIPE_SECRET_KEY: z
    .string()
    .regex(/^[sr]k_[!-~]+$/, 'must be a secret or restricted key, which starts with sk_ or rk_')
    .optional(),
  STRIPE_WEBHOOK_SECRET: z
    .string()
    .regex(/^whsec_[!-~]+$/, "must be the webhook's signing secret, which starts with whsec_")
    .optional(),
  STRIPE_API_URL: origin('https://api.stripe.com').default('https://api.stripe.com'),
  AIRPAY_CLIENT_ID: airPayValue.optional(),
  AIRPAY_SECRET_KEY: airPayValue.optional(),
  AIRPAY_MERCHANT_ID: airPayValue.optional(),
  AIRPAY_STORE_ID: airPayValue.optional(),
  AIRPAY_CURRENCY: z
    .string()
    .toUpperCase()
    .pipe(z.enum(AIRPAY_CURRENCIES, `must be one of: ${AIRPAY_CURRENCIES.join(', ')}`))
    .optional(),
  AIRPAY_API_URL: origin('https://api.gw.airpay.co.id').optional(),
  AIRPAY_METHODS: listOf((entry) => entry.toLowerCase(), 'a method').optional(),
  AIRPAY_LOCALE: z.string().optional(),
  LOG_LEVEL: oneOf(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  ACCESS_LOG: oneOf(['on', 'off']).default('off'),
})

export type CheckedVariables = z.output<typeof variablesSchema>
