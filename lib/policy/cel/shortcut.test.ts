import fc from 'fast-check'
import { expect, test } from 'vitest'
import { VERIFICATIONS } from '@/lib/crawlers/verification/model'
import { checkProperty } from '@/test/properties'
import { clientBindings, PathReading, withRequest } from '../bindings'
import { compileCondition } from './condition'

const sets = new Map<string, string | (string | bigint)[]>([
  ['one', '/a'],
  ['some', ['/a/b', 'GET', '*.pdf']],
  ['mixed', [1n, '/a']],
])
const bot = { id: 'gptbot', name: 'GPTBot', operator: 'OpenAI', class: 'ai_training', claimed: true }
const client = clientBindings({ sets }, { id: 'quay', host: 'a', mode: 'enforce' }, bot, VERIFICATIONS.ip_range_match)

const VALUES = ['', '/', '/a', '/A', '/ab', '/a/b', '/a/b.pdf/', 'a', 'GET', 'b/a']
const text = fc.constantFrom(
  ...['host', 'method', 'path', 'path', 'path', 'query', 'ip', 'user_agent', 'signer'].map((name) => `request.${name}`),
  'labels.path',
  'request["path"]',
  'request.headers["x"]',
  'request.headers.x',
  'has(request.headers.x)',
  'request.headers',
  'bot.id',
)
const value = fc.constantFrom(
  ...VALUES.map((one) => `"${one}"`),
  'sets.one',
  'has(sets.one)',
  'request.host',
  '1',
  'b"/a"',
)
const list = fc.constantFrom('["/a", "GET"]', '[]', 'sets.some', 'sets.mixed', '[sets.one, request.host]', 'sets')
const pattern = fc.constantFrom('^/a', '^/ab?', '^/ab*$', '^/ab{0}$', '^/ab+', '^/x|a', '^/(a|b)', '(?i)^/a', 'b', '^')
const { condition } = fc.letrec((tie) => ({
  condition: fc.oneof(
    { maxDepth: 3 },
    fc
      .tuple(text, fc.constantFrom('startsWith', 'endsWith', 'contains', 'within'), value)
      .map(([a, f, b]) => `${a}.${f}(${b})`),
    fc.tuple(text, fc.constantFrom('==', '!='), value).map((parts) => parts.join(' ')),
    fc.tuple(text, list, fc.boolean()).map(([a, b, isIn]) => (isIn ? `${a} in ${b}` : `${a}.within(${b})`)),
    fc.tuple(text, pattern).map(([a, b]) => `${a}.matches("${b}")`),
    fc.constantFrom('"x" in request.headers', '"y" in request.headers', 'bot.verified', 'bot.impostor', '1 / 0 == 1'),
    tie('condition').map((one) => `!(${String(one)})`),
    fc.tuple(tie('condition'), fc.constantFrom('&&', '||'), tie('condition')).map((parts) => `(${parts.join(' ')})`),
  ),
}))
const sent = fc.constantFrom(...VALUES)
const request = fc.record({
  host: sent,
  method: sent,
  path: sent,
  query: sent.map((one) => one && `?${one}`),
  address: sent,
  userAgent: sent,
  headers: fc.array(sent, { maxLength: 2 }).map((values) => values.flatMap((one) => ['X', one])),
})

test.each([
  'request.path.matches("^/ab(?i)?")',
  String.raw`request.path.matches(r"^/ab\Q\E*")`,
  '"x" in has(request.headers)',
])('%s is not set aside, since the library does not find it false', (when) => {
  const compiled = compileCondition(when, { sets, values: new Map() }).condition!
  const one = { host: 'a', method: 'GET', path: '/a', query: '', address: '', userAgent: '', headers: [] }
  expect(compiled.test(withRequest(client, bot, one, one.path, true))).not.toBe(false)
  expect(compiled.shortcut(new PathReading(one, one.path))).not.toBe(false)
})

test('a shortcut never answers otherwise than the CEL library, and answers for the usual forms', () => {
  const answers = new Set()
  checkProperty(
    500,
    fc.property(condition, fc.array(request, { minLength: 6, maxLength: 6 }), (when, requests) => {
      const compiled = compileCondition(when, { sets, values: new Map() }).condition!
      for (const one of requests) {
        const answer = compiled.shortcut(new PathReading(one, one.path))
        answers.add(answer)
        if (answer !== undefined) expect(answer).toBe(compiled.test(withRequest(client, bot, one, one.path, true)))
      }
    }),
  )
  expect(answers).toEqual(new Set([true, false, undefined]))
})
