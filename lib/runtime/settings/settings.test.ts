import { readFileSync, writeFileSync } from 'node:fs'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { tempDirForTest } from '@/test/scoped'
import { readVariables } from './env-file'
import { localUrl, parseSettings, SETTING_NAMES } from './settings'

test('with nothing set, it listens on loopback and provides the rest itself', () => {
  expect(parseSettings({ PORT: '', SMTP_URL: '  ' })).toMatchObject({
    host: '127.0.0.1',
    port: 3000,
    gatewayPort: 8080,
    portalUrl: 'http://localhost:3000',
    dataDir: resolve('data'),
    databaseUrl: null,
    redisUrl: null,
    secretKey: null,
    adminToken: null,
    trustedProxies: [],
    outbound: 'public',
    smtpUrl: null,
    oidc: null,
  })
})

test.each([
  [{ PORT: ' 4000 ' }, { port: 4000, portalUrl: 'http://localhost:4000' }],
  [{ PORT: '80' }, { portalUrl: 'http://localhost' }],
  [{ HOST: '[::]' }, { host: '::' }],
  [{ PORTAL_URL: 'HTTPS://Portal.Example:443/' }, { portalUrl: 'https://portal.example' }],
  [{ DATA_DIR: '~/wayleave' }, { dataDir: join(homedir(), 'wayleave') }],
  [{ OUTBOUND: 'Loopback' }, { outbound: 'loopback' }],
  [
    { TRUSTED_PROXIES: '10.1.2.3/8, ::1 ::ffff:192.0.2.1,' },
    { trustedProxies: ['10.0.0.0/8', '::1/128', '192.0.2.1/32'] },
  ],
  [{ DNS_SERVERS: '127.0.0.1:5353,[::1]:54, ::1' }, { dnsServers: ['127.0.0.1:5353', '[::1]:54', '::1'] }],
  [{ DATABASE_URL: 'postgresql:///db?host=/run/postgresql' }, { databaseUrl: 'postgresql:///db?host=/run/postgresql' }],
  [
    {
      REDIS_URL: 'rediss://:secret@My-Master.1/2',
      REDIS_SENTINELS: 'a.example, 192.0.2.2:5000 ::1,[::2]:5001,a.example',
    },
    {
      redisLayout: {
        kind: 'sentinel',
        sentinels: [
          { host: 'a.example', port: 26379 },
          { host: '192.0.2.2', port: 5000 },
          { host: '::1', port: 26379 },
          { host: '::2', port: 5001 },
        ],
      },
    },
  ],
  [
    { REDIS_URL: 'redis://a.example/0', REDIS_CLUSTER_NODES: 'b.example' },
    { redisLayout: { kind: 'cluster', nodes: [{ host: 'b.example', port: 6379 }] } },
  ],
  [{ SMTP_URL: 'smtp://mail.example', PORTAL_URL: 'https://a.example' }, { mailFrom: 'no-reply@a.example' }],
  [{ MAIL_FROM: 'Harbour News <a@b.example>' }, { mailFrom: 'Harbour News <a@b.example>' }],
  [
    { OIDC_ISSUER: 'https://id.example/', OIDC_CLIENT_ID: 'a', OIDC_CLIENT_SECRET: 'b' },
    { oidc: { issuer: 'https://id.example/', clientId: 'a', clientSecret: 'b' } },
  ],
])('%j is understood', (variables, expected) => {
  expect(parseSettings(variables)).toMatchObject(expected)
})

test.each([
  ['PORT', 'eighty'],
  ['PORT', '0'],
  ['GATEWAY_PORT', '65536'],
  ['HOST', 'http://localhost'],
  ['PORTAL_URL', 'portal.example'],
  ['PORTAL_URL', 'https://example.com/portal'],
  ['DATABASE_URL', 'mysql://user:hunter2@host/db'],
  ['DATABASE_URL', 'postgresql://user:hunter2#@host/db'],
  ['REDIS_URL', 'localhost:6379'],
  ['REDIS_SENTINELS', 'redis://:hunter2@a.example:26379'],
  ['REDIS_SENTINELS', 'a.example:0'],
  ['REDIS_SENTINELS', ','],
  ['REDIS_SENTINELS', 'a.example'],
  ['REDIS_SENTINEL_PASSWORD', 'hunter2'],
  ['REDIS_SENTINEL_USERNAME', 'wayleave'],
  ['REDIS_CLUSTER_NODES', '[a.example]:6379'],
  ['REDIS_CLUSTER_NODES', 'a.example'],
  ['DATABASE_DIRECT_URL', 'postgresql://user:hunter2@host/db'],
  ['SMTP_URL', 'smtp://user:hunter2%@host'],
  ['SECRET_KEY', 'hunter2'],
  ['ADMIN_TOKEN', 'hunter2'],
  ['TRUSTED_PROXIES', '10.0.0.0/33'],
  ['DNS_SERVERS', 'dns.example'],
  ['DNS_SERVERS', '127.0.0.1:0'],
  ['OUTBOUND', 'everywhere'],
  ['MAIL_FROM', 'a@b.example\nBcc: c@d.example'],
  ['LOG_LEVEL', 'loud'],
  ['STRIPE_SECRET_KEY', 'pk_test_hunter2'],
  ['STRIPE_WEBHOOK_SECRET', 'hunter2'],
  ['STRIPE_API_URL', 'http://127.0.0.1/v1'],
])('%s=%j is refused in one line that names it and shows no secret', (name, value) => {
  expect(() => parseSettings({ [name]: value })).toThrow(new RegExp(`^${name} (?!.*hunter2).+\\.$`))
})

test.each([
  [{ REDIS_URL: 'redis://a.example:6379', REDIS_SENTINELS: 'b.example' }, "the master's name in place of host"],
  [{ REDIS_URL: 'redis://a.example/1', REDIS_CLUSTER_NODES: 'b.example' }, 'no database number'],
  [{ REDIS_URL: 'redis://a', REDIS_SENTINELS: 'b', REDIS_CLUSTER_NODES: 'c' }, 'cannot both be set'],
])('%j contradicts itself', (variables, message) => {
  expect(() => parseSettings(variables)).toThrow(message)
})

test('every bad setting is named at once', () => {
  expect(() => parseSettings({ PORT: 'x', OUTBOUND: 'y' })).toThrow(/^PORT .* OUTBOUND /)
})

test('half of the settings for single sign-on is refused', () => {
  expect(() => parseSettings({ OIDC_CLIENT_ID: 'a' })).toThrow('OIDC_ISSUER and OIDC_CLIENT_SECRET must be set too')
})

test('Stripe needs both of its secrets, and a live key is never sent in the clear', () => {
  const both = {
    STRIPE_SECRET_KEY: 'sk_test_a',
    STRIPE_WEBHOOK_SECRET: 'whsec_b',
    STRIPE_API_URL: 'http://127.0.0.1:9/',
  }
  expect(parseSettings(both).stripe).toEqual({
    secretKey: 'sk_test_a',
    webhookSecret: 'whsec_b',
    apiUrl: 'http://127.0.0.1:9',
  })
  expect(parseSettings({}).stripe).toBeNull()
  for (const name of ['STRIPE_SECRET_KEY', 'STRIPE_WEBHOOK_SECRET']) {
    expect(() => parseSettings({ ...both, [name]: '' })).toThrow(`${name} must be set too`)
  }
  expect(() => parseSettings({ ...both, STRIPE_SECRET_KEY: 'sk_live_a' })).toThrow('STRIPE_API_URL must be HTTPS')
})

const AIRPAY = {
  AIRPAY_CLIENT_ID: '11000001',
  AIRPAY_SECRET_KEY: 'hunter2',
  AIRPAY_MERCHANT_ID: 'press',
  AIRPAY_STORE_ID: 'licenses',
  AIRPAY_CURRENCY: 'IDR',
  AIRPAY_API_URL: 'https://api.gw.airpay.co.id/',
}

test('AirPay offers the wallet and SPayLater unless told otherwise, and takes settings as people type them', () => {
  expect(parseSettings({}).airpay).toBeNull()
  expect(parseSettings(AIRPAY).airpay).toEqual({
    clientId: '11000001',
    secretKey: 'hunter2',
    merchantId: 'press',
    storeId: 'licenses',
    currency: 'IDR',
    apiUrl: 'https://api.gw.airpay.co.id',
    methods: ['spp_wallet', 'spay_later'],
    locale: null,
  })
  const typed = { AIRPAY_CURRENCY: ' myr', AIRPAY_METHODS: 'Card, duitnow_qr card,', AIRPAY_LOCALE: 'ZH_cn' }
  expect(parseSettings({ ...AIRPAY, ...typed, AIRPAY_API_URL: 'http://[::1]:9' }).airpay).toMatchObject({
    currency: 'MYR',
    methods: ['card', 'duitnow_qr'],
    locale: 'zh-CN',
  })
})

test.each([
  ...Object.keys(AIRPAY).map((name) => [name, '', 'must be set too']),
  ['AIRPAY_SECRET_KEY', 'hunter2\nhunter2', 'on one line'],
  ['AIRPAY_CURRENCY', 'USD', 'IDR, MYR, PHP, SGD, THB, VND'],
  ['AIRPAY_API_URL', 'api.gw.airpay.co.id', 'must be a URL'],
  ['AIRPAY_API_URL', 'http://api.gw.airpay.co.id', 'must be HTTPS'],
  ['AIRPAY_METHODS', 'qris promptpay_qr', '"promptpay_qr", which AirPay does not offer in Indonesia'],
  ['AIRPAY_LOCALE', 'th', 'id, en'],
])('with the rest of AirPay set, %s=%j stops the start: %s', (name, value, reason) => {
  const parse = () => parseSettings({ ...AIRPAY, [name]: value })
  expect(parse).toThrow(new RegExp(`^${name} (?!.*hunter2).*${reason}`))
})

test("AirPay's options alone, or another market at Indonesia's address, stop the start", () => {
  expect(() => parseSettings({ AIRPAY_METHODS: 'card' })).toThrow(/^AIRPAY_CLIENT_ID and .* must be set too/)
  expect(() => parseSettings({ ...AIRPAY, AIRPAY_CURRENCY: 'THB' })).toThrow('Ask AirPay for the address in Thailand')
})

const FILE = 'PORT=4000\r\n# A comment\r\nexport MAIL_FROM="Café <a@b.example>"\r\nHOST=0.0.0.0\r\n'

test.each([
  ['UTF-8', Buffer.from(FILE)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${FILE}`)],
  ['UTF-16LE with a mark', Buffer.from(`\uFEFF${FILE}`, 'utf16le')],
  ['UTF-8 with lines of spaces', Buffer.from(FILE.replaceAll('\n', '\n  \t\n'))],
  ['UTF-16LE', Buffer.from(FILE, 'utf16le')],
  ['UTF-16BE with a mark', Buffer.from(`\uFEFF${FILE}`, 'utf16le').swap16()],
])('a .env in %s is read, under the environment', (_name, bytes) => {
  const file = join(tempDirForTest(), '.env')
  writeFileSync(file, bytes)
  expect(readVariables({ HOST: '::1' }, file)).toEqual({ PORT: '4000', MAIL_FROM: 'Café <a@b.example>', HOST: '::1' })
})

test('a value in a legacy code page is named, not guessed at', () => {
  const file = join(tempDirForTest(), '.env')
  writeFileSync(file, FILE, 'latin1')
  expect(() => readVariables({}, file)).toThrow('MAIL_FROM is not in UTF-8')
})

test('a missing .env is fine, and one that cannot be read is named', () => {
  const dir = tempDirForTest()
  expect(readVariables({ PORT: '1' }, join(dir, '.env'))).toEqual({ PORT: '1' })
  expect(() => readVariables({}, dir)).toThrow(`${dir} cannot be read`)
})

test('a server on every interface is reached by loopback', () => {
  expect(['0.0.0.0', '::', '::1'].map((host) => localUrl(host, 80))).toEqual([
    'http://127.0.0.1:80',
    'http://127.0.0.1:80',
    'http://[::1]:80',
  ])
})

test('every setting is in the manual', () => {
  const manual = readFileSync('docs/settings.md', 'utf8')
  expect(SETTING_NAMES.filter((name) => !manual.includes(`\`${name}\``))).toEqual([])
})
