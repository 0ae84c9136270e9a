import type { OutgoingHttpHeaders } from 'node:http'
import { FLOOD_BYTES, floodBody, floodHead, openRaw } from './flood'
import { ADMIN, type Case, type Rig, refusal } from './rig'

const GET = 'GET / HTTP/1.1\r\nHost: quay.example\r\n'
const DECLARED = { 'content-length': FLOOD_BYTES }

function heads(at: 'portal' | 'gateway'): Case[] {
  const portOf = ({ wayleave }: Rig): number => (at === 'portal' ? wayleave.port : wayleave.gatewayPort)
  const expected = refusal(431, 'headers_too_large', '65536 bytes')
  return [
    { name: 'A URL of 1 GB', at, expected, run: (rig) => floodHead(portOf(rig), 'GET /') },
    { name: 'A header of 1 GB', at, expected, run: (rig) => floodHead(portOf(rig), `${GET}Cookie: `) },
    {
      name: '10,000 headers',
      at,
      expected: refusal(431, 'headers_too_large', '500 headers'),
      run: async (rig) => ({ said: await openRaw(portOf(rig), `${GET}${'a:b\r\n'.repeat(10_000)}\r\n`).said }),
    },
  ]
}

function body(what: string, route: string, expected: RegExp, headers?: (rig: Rig) => OutgoingHttpHeaders): Case {
  return {
    name: `A body of 1 GB: ${what}`,
    at: 'portal',
    expected,
    run: (rig) => floodBody(rig.wayleave.port, route, headers?.(rig)),
  }
}

const over = (bytes: number, code = 'too_large'): RegExp => refusal(413, code, `${bytes} bytes`)
const admin = (): OutgoingHttpHeaders => ADMIN
const key = ({ lab }: Rig): OutgoingHttpHeaders => lab.auth
const form = ({ wayleave }: Rig): OutgoingHttpHeaders => ({
  origin: wayleave.portalUrl,
  'content-type': 'multipart/form-data; boundary=a',
})

export const REQUEST_CASES: Case[] = [
  ...heads('gateway'),
  ...heads('portal'),
  body('the API, declared', 'POST /api/v1/customers', over(10_000_000), () => ({ ...ADMIN, ...DECLARED })),
  body('the API', 'POST /api/v1/customers', over(1_048_576), admin),
  body('a part of an upload', 'PUT /api/v1/replays/any/parts/1', over(8_000_000), admin),
  body('a form, declared', 'POST /sign-in', over(1_048_576), (rig) => ({ ...form(rig), ...DECLARED })),
  body('a form', 'POST /sign-in', over(1_048_576), form),
  body('a server action', 'POST /sign-in', over(1_048_576), (rig) => ({
    origin: rig.wayleave.portalUrl,
    'next-action': 'a',
  })),
  body('/licensed-content', 'POST /licensed-content/a', over(1_000_000)),
  body('the OIDC callback', 'POST /api/auth/callback/oidc', /^405/, ({ wayleave }) => ({ origin: wayleave.portalUrl })),
  body('OAuth', 'POST /oauth/token', over(32_768, 'invalid_request')),
  body('OLP', 'POST /olp/quay/token', over(262_144, 'invalid_request'), () => ({ 'x-forwarded-proto': 'https' })),
  body('UCAP', 'POST /v1/catalog/search', /^413 .*65536 bytes/),
  body('MCP', 'POST /mcp/guest', /^413 .*65536 bytes/),
  body('UCP', 'POST /ucp/catalog/search', over(65_536)),
  body('UCP over MCP', 'POST /ucp/mcp', /^413 .*65536 bytes/),
  body('CoMP', 'POST /comp/v1/packages', over(65_536), key),
  body('bulk delivery', 'POST /bulk/v1/deliveries', over(4096), key),
  body('Stripe’s webhook', 'POST /api/webhooks/stripe', over(1_048_576), () => ({ 'stripe-signature': 't=1,v1=a' })),
  body('AirPay’s callback', 'POST /api/webhooks/airpay', over(65_536)),
  {
    name: 'An import of 3 GB',
    at: 'portal',
    expected: over(2_000_000_000),
    run: ({ wayleave }) =>
      floodBody(wayleave.port, 'POST /api/v1/sites/quay/imports', { ...ADMIN, 'content-length': 3e9 }),
  },
]
