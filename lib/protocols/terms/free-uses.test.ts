import { expect, test } from 'vitest'
import { compilePolicy } from '@/lib/policy/compile'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { ARCHIVE_POLICY } from '@/lib/policy/templates/archive'
import { ruleOf } from '@/test/policies'
import { freeUsesOf } from './free-uses'
import { writeTdmRep } from './tdmrep'

const ALL = ['search', 'ai-train', 'ai-input', 'ai-index']
const BUT_TRAINING = ['search', 'ai-input', 'ai-index']
const LICENSE = '{ type: require_license }'
const TRAINING = 'bot.class == "ai_training"'

function under(text: string) {
  const { policy, problems } = compilePolicy(text)
  expect(problems.filter(({ severity }) => severity === 'error')).toEqual([])
  return freeUsesOf(policy!, { id: 'quay', host: 'quay.example' })
}
const withRule = (when: string, action = LICENSE, sets = '{ paid: [/paid/, /old/] }') =>
  under(`sets: ${sets}\nrules:\n${ruleOf('one', when, action)}runtime: { default_action: { type: allow } }`)

test('by default only search is free', () => {
  expect(under(DEFAULT_POLICY).regions).toEqual([{ url: '/*', terms: ['search'] }])
})

test.each([
  [TRAINING, LICENSE, BUT_TRAINING],
  [TRAINING, '{ type: block }', BUT_TRAINING],
  [TRAINING, '{ type: allow_metered, price: { amount: 0.002, currency: USD } }', BUT_TRAINING],
  [TRAINING, '{ type: rate_limit, limit: { key: bot.id, rpm: 60 } }', ALL],
  ['bot.class == "ai_assistant"', LICENSE, ['search', 'ai-train', 'ai-index']],
  ['bot.id == "gptbot"', '{ type: block }', BUT_TRAINING],
  ['bot.id == "bingbot"', '{ type: block }', ALL],
  ['bot.impostor', '{ type: block }', ALL],
  ['request.method == "POST"', '{ type: block }', ALL],
  ['bot.class == "search"', LICENSE, ['ai-train', 'ai-input', 'ai-index']],
])('with %s given %s, %j are free', (when, action, terms) => {
  expect(withRule(when, action).regions).toEqual([{ url: '/*', terms }])
})

test.each([
  ['request.path.within(sets.paid)', ['/paid', '/paid/a', '/old/a'], ['/', '/paid-for']],
  ['sets.paid.exists(p, request.path.startsWith(p))', ['/paid/', '/old/a'], ['/paid', '/a']],
  ['request.path.endsWith(".pdf") && !request.path.startsWith("/free/")', ['/a/b.pdf'], ['/free/b.pdf', '/a.pdf.html']],
  ['request.path.contains("/print/")', ['/print/a', '/a/print/b'], ['/print']],
  ['("/a" == request.path || request.path in ["/b", "/"])', ['/a', '/b', '/'], ['/a/b', '/c']],
  ['!request.path.within("/free")', ['/', '/freedom'], ['/free', '/free/a']],
])('%s is published path by path', (condition, paid, free) => {
  const { at, unreadRuleIds } = withRule(`${TRAINING} && ${condition}`)
  expect(unreadRuleIds).toEqual([])
  expect([paid.map(at), free.map(at)]).toEqual([paid.map(() => BUT_TRAINING), free.map(() => ALL)])
})

test('a rule about one crawler on one path counts', () => {
  const { at } = withRule('bot.id == "gptbot" && request.path.within("/paid") || bot.name == "Nobody"')
  expect([at('/paid/a'), at('/a')]).toEqual([BUT_TRAINING, ALL])
})

test.each([
  'request.path.matches("^/20[0-9]{2}/")',
  'request.query != ""',
  'request.user_agent.contains("GPTBot")',
  'request.path.startsWith("/a*")',
  'request.path.within(sets.long)',
])('%s gives no AI use away, and takes no site out of search', (when) => {
  const long = Array.from({ length: 101 }, (_, index) => `/${index}`)
  expect(withRule(when, LICENSE, JSON.stringify({ long }))).toMatchObject({
    regions: [{ url: '/*', terms: ['search'] }],
    unreadRuleIds: ['one'],
  })
})

test('TDMRep lists the narrow rules first, and reserves only what needs a license', () => {
  const reserved = { 'tdm-reservation': 1, 'tdm-policy': 'https://portal.example/policy' }
  expect(JSON.parse(writeTdmRep(under(ARCHIVE_POLICY), reserved['tdm-policy']))).toEqual([
    { location: '/archive/*', ...reserved },
    { location: '/archive$', ...reserved },
    { location: '/*.pdf$', ...reserved },
    { location: '/', 'tdm-reservation': 0 },
  ])
})
