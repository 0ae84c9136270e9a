import { type Case, refusal } from './rig'

const many = <Item>(count: number, item: (at: number) => Item): Item[] =>
  Array.from({ length: count }, (_, at) => item(at))
const nested = (depth: number): string => `{"a":${'['.repeat(depth)}${']'.repeat(depth)}}`
const rule = (when: string, at = 0): string => `  - { id: r${at}, when: '${when}', action: { type: block } }\n`

/** Each line holds ten of the one before. */
const ALIASES = `sets:\n  a0: &a0 x\n${many(30, (at) => `  a${at + 1}: &a${at + 1} [${`*a${at},`.repeat(10)}]\n`).join('')}`
export const ENTITIES = `<!ENTITY a0 "x">${many(30, (at) => `<!ENTITY a${at + 1} "${`&a${at};`.repeat(10)}">`).join('')}`

function sent(name: string, route: string, body: () => string, expected: RegExp): Case {
  return { name, at: 'portal', expected, run: (rig) => rig.send(route, body()) }
}

const invalid = (words: string): RegExp => refusal(400, 'invalid_request', words)
const policy = (name: string, text: () => string, words: string): Case =>
  sent(name, 'PUT /api/v1/sites/quay/policy', text, invalid(words))

export const DOCUMENT_CASES: Case[] = [
  sent('JSON nested 500,000 deep: the API', 'POST /api/v1/customers', () => nested(500_000), invalid('nested over 64')),
  {
    name: 'JSON nested 30,000 deep: MCP',
    at: 'portal',
    expected: /^400 .*-32700.*nested over 64/,
    run: (rig) => rig.send('POST /mcp/guest', nested(30_000), {}),
  },
  {
    name: 'JSON nested 15,000 deep: OAuth',
    at: 'portal',
    expected: invalid('nested over 64'),
    run: (rig) => rig.send('POST /oauth/register', nested(15_000), {}),
  },
  policy('YAML nested 490,000 deep', () => '['.repeat(490_000), 'nested over 64'),
  policy('YAML with 490,000 faults', () => ']'.repeat(490_000), 'not valid YAML'),
  policy('YAML whose aliases make 10³⁰ values', () => ALIASES, 'aliases make the file too large'),
  {
    ...policy('YAML with 240,000 values', () => `sets: { a: [${'1,'.repeat(240_000)}] }`, 'over 100000 values'),
    isDear: true,
  },
  policy(
    'CEL nested 4,900 deep',
    () => `rules:\n${rule(`${'('.repeat(4900)}true${')'.repeat(4900)}`)}`,
    'nested too deeply',
  ),
  policy(
    'A regular expression of 3 million steps',
    () => `rules:\n${rule(`request.path.matches("${'(ab|c){1000}'.repeat(500)}")`)}`,
    'over 50000 characters',
  ),
  policy('5,000 rules', () => `rules:\n${many(5000, (at) => `- r${at}\n`).join('')}`, 'at most 1000'),
  sent(
    '50,000 path patterns',
    'PUT /api/v1/plans/wide',
    () =>
      JSON.stringify({
        name: 'Wide',
        allowed_paths: many(50_000, (at) => `/${at}/`),
        rate_limit: { requests: 1, seconds: 1 },
      }),
    invalid('at most 500'),
  ),
  sent(
    '50,000 hosts',
    'PUT /api/v1/sites/wide',
    () => JSON.stringify({ name: 'Wide', hosts: many(50_000, (at) => `${at}.example`), origin: 'sample', mode: 'off' }),
    invalid('at most 100'),
  ),
  {
    name: '50,000 address ranges on a key',
    at: 'portal',
    expected: invalid('at most 1000'),
    run: (rig) => {
      const address_ranges = many(50_000, (at) => `10.0.${at >> 8}.${at & 255}`)
      return rig.send(`POST /api/v1/licenses/${rig.lab.id}/keys`, JSON.stringify({ name: 'wide', address_ranges }))
    },
  },
  {
    name: 'XML whose entities make 10³⁰ characters: OLP',
    at: 'portal',
    expected: /^400 .*DOCTYPE/,
    async run({ wayleave, lab, send }) {
      const client = await wayleave.api<Record<string, string>>('POST', `/licenses/${lab.id}/clients`, {
        name: 'sample',
      })
      const license = `<!DOCTYPE license [${ENTITIES}]><license>&a30;</license>`
      const fields = { grant_type: 'client_credentials', license, resource: '/*' }
      const authorization = `Basic ${btoa(`${client.client_id}:${client.client_secret}`)}`
      return send('POST /olp/quay/token', JSON.stringify(fields), { authorization })
    },
  },
  sent(
    'HTML nested 200,000 deep: a post',
    'POST /api/v1/sites/quay/posts',
    () => JSON.stringify({ url: '/deep', title: 'Sample', html: `${'<div>'.repeat(200_000)}Tides` }),
    invalid('2000'),
  ),
]
