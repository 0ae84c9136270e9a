import { EventEmitter } from 'node:events'
import { expect, test } from 'vitest'
import { createLog } from './log'
import { hideSecretsOf } from './log-secrets'
import { repeat } from './repeat'
import { requestIdOf } from './request-id'
import { inRequestScope } from './request-scope'
import { LICENSE_TOKEN_START } from './secrets'

function newLog() {
  const lines: Record<string, unknown>[] = []
  return { lines, log: createLog('test', 'debug', { write: (line) => void lines.push(JSON.parse(line)) }) }
}

const SECRET = 'Zx81kQ0pLm27vB93nWc5'
const HEX = 'c0ffee'.repeat(12)

test.each([
  ...(['lic', 'wla', 'wlc', 'wll', 'wlo', 'wlp'] as const).map((kind) => [`/a/${kind}_${HEX.slice(0, 64)}`]),
  [`wlt_${HEX} wlr_${HEX}`],
  [`${LICENSE_TOKEN_START}.${SECRET}`],
  [`eyJhbGciOiJkaXIifQ..${SECRET}.${SECRET}`],
  [`Authorization: Bearer ${SECRET}`],
  [`Basic ${SECRET}==`],
  [`a=b; __Host-wayleave.session=${SECRET}; c=d`],
  [`/reset?next=/a&token=${SECRET}`],
  [`/callback?code=${SECRET}&state=${SECRET}`],
  [`postgresql://host/db?password=${SECRET}`],
  [`redis://:${SECRET}@host and smtp://me@work:p"@${SECRET}@host`],
  [`/checkout/offer/${SECRET}`],
  [`/pay/inv_1/${SECRET}`],
  [`sk_live_${SECRET} rk_test_${SECRET} whsec_${SECRET} pi_1_secret_${SECRET}`],
])('%s is blanked in a message, a field and an error, and the line is still JSON', (text) => {
  const { log, lines } = newLog()
  log.debug({ quoted: `"${text}"`, err: new Error('outer', { cause: new Error(text) }) }, text)
  expect(JSON.stringify(lines)).not.toMatch(new RegExp(`${SECRET}|c0ffee`))
  expect(lines).toMatchObject([{ quoted: expect.stringMatching(/redacted.*"$/), err: { cause: { type: 'Error' } } }])
})

test("the operator's own secrets are blanked however they are written, and ordinary words are not", () => {
  const { log, lines } = newLog()
  const token = 'a "quoted" \\ operator token'
  hideSecretsOf({
    nested: { adminToken: token },
    url: 'redis://:long%2Fpass+word%25s@host',
    other: 'pg://a:postgres@host',
  })
  log.info(`${token}|${encodeURIComponent(token)}|long/pass+word%s|postgres|License requirements|/a?page=2`)
  expect(lines[0]?.msg).toBe('redacted|redacted|redacted|postgres|License requirements|/a?page=2')
})

test('what a library hangs on an error stays out of the log', () => {
  const { log, lines } = newLog()
  const extras = { code: '23505', detail: 'Key (email)=(a@b.example)', command: { args: ['AUTH', 'pw'] } }
  log.error({ err: Object.assign(new Error('refused', { cause: { body: 'private' } }), extras) })
  expect(lines[0]?.err).toEqual({ type: 'Error', message: 'refused', code: '23505', stack: expect.any(String) })
})

test('a line names the request that it was written for, and not one that only woke a repeated task', async () => {
  const { log, lines } = newLog()
  const task = repeat(60_000, () => log.info('task'))
  const serve = (id: string) =>
    new Promise((resolve) =>
      inRequestScope(id, new EventEmitter(), () => resolve(task.runNow().then(() => log.info(id)))),
    )
  await Promise.all([serve('one'), serve('two')])
  await task.stop()
  expect(lines.map(({ msg, request_id }) => [msg, request_id])).toEqual([
    ['task', undefined],
    ['one', 'one'],
    ['two', 'two'],
  ])
})

test.each([
  ['10.0.0.1', '0f8fad5b-d9cb-469f-a165-70867728950e', true],
  ['192.0.2.1', '0f8fad5b-d9cb-469f-a165-70867728950e', false],
  ['10.0.0.1', 'short', false],
  ['10.0.0.1', 'first-of-two, second-of-two', false],
  ['10.0.0.1', '<b>markup</b>', false],
  ['10.0.0.1', 'x'.repeat(129), false],
  ['10.0.0.1', `lic_${HEX}`, false],
])('from %s, the X-Request-Id %s is taken: %s', (remoteAddress, given, isTaken) => {
  const request = { headers: { 'x-request-id': given }, socket: { remoteAddress } }
  const config = { trustedProxies: ['10.0.0.0/8'] }
  const id = requestIdOf(request, config)
  expect(id).toEqual(isTaken ? given : expect.stringMatching(/^req_[0-9a-f]{28}$/))
  expect(requestIdOf(request, config)).toBe(id)
})
