import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'

/** For each row, where its figures stand in the code, in their order: a file, and then names in it. */
const SOURCES: Record<string, string> = {
  'URL and headers together': 'lib/gate/hosts/connections.ts headBytes',
  'Number of headers': 'lib/gate/hosts/connections.ts headers',
  'Time for the headers; for a whole request': 'lib/gate/hosts/connections.ts headMs requestMs',
  'Idle between requests': 'lib/gate/hosts/connections.ts idleMs',
  'No byte moving either way, also on a WebSocket': 'lib/gate/hosts/connections.ts silenceMs',
  'Pipelined requests waiting': 'lib/gate/hosts/pipelining.ts MAX_WAITING',
  'Path of a licensed request': 'lib/licensing/path-readings.ts MAX_PATH_LENGTH',
  'Any on the portal, but an import': 'lib/runtime/portal/body-limits.ts bytes ms',
  'All that one portal is still receiving': 'lib/runtime/portal/body-limits.ts unfinishedBytes',
  'The API': 'app/api/v1/_router/read-call.ts MAX_BODY_BYTES',
  'A form, with its files': 'lib/platform/form-limit.ts MAX_FORM_BYTES',
  '`/licensed-content`': 'lib/gate/hosts/middleware.ts MAX_CONTENT_BODY_BYTES',
  'OAuth: body; query': 'lib/protocols/oauth/server/parameters.ts MAX_BODY_BYTES MAX_QUERY_BYTES',
  OLP: 'lib/protocols/olp/server/fields.ts MAX_BODY_BYTES',
  'UCAP and MCP; UCP':
    'lib/protocols/ucap/calls/request-body.ts MAX_BODY_BYTES lib/protocols/ucp/transports/operations.ts MAX_BODY_BYTES',
  'CoMP: a package; reports':
    'app/comp/v1/packages/route.ts MAX_BODY_BYTES app/comp/v1/reports/route.ts MAX_BODY_BYTES',
  "An agent's checkout; a bulk order": 'app/agent/checkouts/route.ts MAX_BODY_BYTES app/bulk/answer.ts MAX_BODY_BYTES',
  "Stripe's webhook; AirPay's callback":
    'lib/billing/stripe/webhook.ts MAX_EVENT_BYTES lib/billing/airpay/callback.ts MAX_CALLBACK_BYTES',
  "An import's file": 'lib/catalog/imports/limits.ts MAX_FILE_BYTES',
  'An import in parts': 'lib/catalog/imports/limits.ts MAX_PARTS MAX_PART_BYTES',
  'Unfinished imports': 'lib/catalog/imports/limits.ts MAX_UNFINISHED MAX_UNFINISHED_BYTES',
  "A replay's logs": 'lib/replay/limits.ts MAX_UPLOAD_BYTES MAX_FILES MAX_PARTS MAX_PART_BYTES',
  'Unfinished replays': 'lib/replay/limits.ts MAX_UNFINISHED',
  'A logo': 'lib/licensing/logo.ts MAX_LOGO_BYTES',
  'A policy, plan or key file on the command line': 'lib/cli/files.ts MAX_TEXT_BYTES',
  'A line of a log': 'lib/replay/formats/model.ts MAX_LINE_BYTES',
  'A line of a statement or of receipts': 'lib/evidence/verify/lines.ts MAX_LINE_LENGTH',
  'JSON in a request, or in the answer to a call': 'lib/platform/json.ts MAX_JSON_DEPTH MAX_JSON_VALUES',
  'YAML: a policy, fixtures or a plan': 'lib/policy/file/yaml-limits.ts characters depth values',
  "YAML's anchors and aliases; the file with them written out":
    'lib/policy/file/yaml-limits.ts anchorsAndAliases expandedCharacters',
  'A condition in CEL':
    'lib/policy/file/schema.ts MAX_CONDITION_CHARACTERS lib/policy/cel/condition.ts MAX_DEPTH lib/policy/cel/check.ts MAX_NESTED_LOOPS',
  "A regular expression with its repeats written out; all in a policy's conditions":
    'lib/policy/cel/expression-size.ts MAX_EXPRESSION_SIZE MAX_EXPRESSIONS_SIZE',
  'XML in an OLP call': 'lib/protocols/olp/server/rsl-element.ts MAX_LICENSE_LENGTH MAX_DEPTH',
  'XML in an import': 'lib/catalog/formats/limits.ts depth',
  'Markdown in an import: a field of its front matter':
    'lib/catalog/imports/articles/read-markdown.ts MAX_FIELD_CHARACTERS',
  'HTML of a post': 'lib/catalog/posts/html.ts MAX_DEPTH',
  'HTML of a page to convert or import':
    'lib/renditions/html/document.ts MAX_DEPTH lib/renditions/workers/pool.ts runMs heapMb*1e6',
  "An import's gzip or ZIP": 'lib/catalog/formats/limits.ts unpackedBytes ratioFromBytes packingRatio',
  "A replay's gzip, in the panel": 'lib/replay/limits.ts MAX_TEXT_BYTES',
  'A page to convert or import, in gzip, deflate or brotli': 'lib/renditions/model.ts MAX_PAGE_BYTES',
  "A policy's rules; its own crawlers; fixtures":
    'lib/policy/file/schema.ts MAX_RULES MAX_BOTS lib/policy/file/fixtures.ts MAX_FIXTURES',
  'Operations of a policy for one reading of a path, by estimate': 'lib/policy/compile.ts MAX_STEPS',
  "A plan's allowed paths, or its forbidden ones; its sites": 'lib/licensing/offer.ts MAX_PATTERNS MAX_SITES',
  "A site's hosts": 'lib/licensing/site-schemas.ts MAX_HOSTS',
  "A key's address ranges": 'lib/licensing/key-schemas.ts MAX_RANGES',
  'Entries in an import': 'lib/catalog/imports/limits.ts MAX_ENTRIES',
  "Connecting; an origin's headers": 'lib/platform/outbound.ts CONNECT_TIMEOUT_MS MAX_HEADER_BYTES',
  "An origin's body": 'lib/gate/relay/origin-call.ts BODY_SILENCE_MS',
  'A robots.txt': 'lib/policy/sources/fetch-robots.ts MAX_ROBOTS_BYTES ROBOTS_TIMEOUT_MS',
  "A crawler's address list":
    'lib/crawlers/verification/fetch-ranges.ts MAX_DOCUMENT_BYTES FETCH_TIMEOUT_MS lib/crawlers/verification/range-document.ts MAX_RANGES',
  "A signer's key directory":
    'lib/crawlers/signatures/fetch-keys.ts MAX_DIRECTORY_BYTES TIMEOUT_MS lib/crawlers/signatures/key-set.ts MAX_KEYS',
  "A UCP platform's profile": 'lib/protocols/ucp/calls/platform-profile.ts MAX_PROFILE_BYTES timeoutMs',
  "An OAuth client's document; its keys":
    'lib/protocols/oauth/clients/documents.ts MAX_DOCUMENT_BYTES MAX_KEY_SET_BYTES',
  "An import's file by URL; a child sitemap": 'lib/catalog/imports/limits.ts MAX_DOWNLOAD_MS MAX_CHILD_BYTES',
  Stripe: 'lib/billing/providers/stripe/client.ts MAX_ANSWER_BYTES TIMEOUT_MS',
  AirPay: 'lib/billing/providers/airpay/client.ts MAX_ANSWER_BYTES TIMEOUT_MS',
  'Single sign-on, and a membership system': 'lib/platform/outbound.ts maxBytes timeoutMs',
  'Bulk files in the memory of one portal': 'lib/gate/hosts/bulk-body.ts MAX_HELD_BYTES',
  'A path in the ledger; a user agent; a path and query in a receipt':
    'lib/gate/passage.ts MAX_PATH_LENGTH MAX_USER_AGENT_LENGTH MAX_TARGET_LENGTH',
  'Ledger rows for requests that nobody pays for': 'lib/ledger/row-allowance.ts UNBILLED_ROWS_PER_SECOND',
  'Kinds of count in a day; folders': 'lib/ledger/recorder.ts MAX_TALLY_KINDS_PER_DAY MAX_SECTIONS_PER_DAY',
  'A journal that waits for Postgres': 'lib/ledger/recorder.ts MAX_BACKLOG_BYTES',
}

const [second, minute, hour] = [1000, 60_000, 3_600_000]
const UNITS: Record<string, number> = {
  KiB: 2 ** 10,
  MiB: 2 ** 20,
  GiB: 2 ** 30,
  MB: 1e6,
  GB: 1e9,
  million: 1e6,
  second,
  minute,
  hour,
}
/** The code's MB is the binary one. */
const FACTORS: Record<string, number> = { SECOND_MS: second, MINUTE_MS: minute, HOUR_MS: hour, MB: 2 ** 20 }

function figuresIn(cell: string): number[] {
  const figures = cell.matchAll(new RegExp(`(\\d+(?:,\\d{3})*)(?: (${Object.keys(UNITS).join('|')}))?`, 'g'))
  return [...figures].map(([, digits, unit]) => Number(digits!.replaceAll(',', '')) * (UNITS[unit!] ?? 1))
}

/** From the text of the code, since most of these are not exported and many of the files are slow to load. */
function constantsAt(sources: string): number[] {
  let code = ''
  return sources.split(' ').flatMap((word) => {
    if (word.endsWith('.ts')) {
      code = readFileSync(word, 'utf8')
      return []
    }
    const [name, scale = '1'] = word.split('*')
    const product = new RegExp(`\\b${name}(?: =|:) ([\\dA-Z_]+(?: \\* [\\dA-Z_]+)*)\\b`).exec(code)?.[1] ?? 'missing'
    const factors = product.split(' * ').map((factor) => FACTORS[factor] ?? Number(factor.replaceAll('_', '')))
    return factors.reduce((all, factor) => all * factor, Number(scale))
  })
}

test('every figure in the table of limits is the one in the code', () => {
  const lines = readFileSync('docs/limits.md', 'utf8')
    .split('\n')
    .filter((line) => line.startsWith('|'))
  const rows = lines.map((line) => line.split('|').map((cell) => cell.trim()))
  const stated = rows
    .map(([, input, limit]) => [input, figuresIn(limit!)] as const)
    .filter(([, figures]) => figures.length > 0)
  const inCode = Object.entries(SOURCES).map(([input, sources]) => [input, constantsAt(sources)])
  expect(Object.fromEntries(stated)).toEqual(Object.fromEntries(inCode))
})
