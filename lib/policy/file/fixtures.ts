import { z } from 'zod'
import { BAD_DIRECTORY, typedDirectoryName } from '@/lib/crawlers/signatures/directory-name'
import { OUTCOMES } from '@/lib/crawlers/verification/model'
import { POLICY_ACTIONS } from '@/lib/ledger/event'
import { normaliseAddress } from '@/lib/platform/addresses'
import { optionalLine } from '@/lib/platform/fields'
import type { Problem } from '../model'
import { ASSUMPTIONS } from '../typed-request'
import { asText, flag, listOf, oneOf, optional, section, text, untrimmed, whole } from './fields'
import { YamlFile } from './yaml-file'

const MAX_FIXTURES = 5000
const TEXT_KEYS = ['name', 'user_agent', 'bot_id', 'bot_class', 'rule_id', 'reason']

const request = section({
  user_agent: optional(untrimmed(4096)),
  path: optional(text(16_384)),
  host: optional(text(260)),
  method: optional(text(20)),
  ip: optional(text(100)),
  headers: optional(z.record(z.string(), z.preprocess(asText, optionalLine(8192)), 'Use lines of "name: value".')),
  signer: optional(text(2000)),
  assume: optional(oneOf(ASSUMPTIONS)),
})

const expected = section({
  bot_id: optional(text(100)),
  bot_class: optional(text(100)),
  verified: optional(flag),
  verification: optional(oneOf(OUTCOMES)),
  rule_id: optional(text(100)),
  action: optional(oneOf(POLICY_ACTIONS)),
  reason: optional(text(200)),
  status: optional(whole(100, 599)),
})
export type Expected = z.output<typeof expected>

const fixturesFile = section({
  fixtures: listOf(section({ name: optional(text(300)), request: optional(request), expect: expected }), MAX_FIXTURES),
})

export interface Fixture {
  name: string
  line: number
  request: z.output<typeof request>
  expect: Expected
}

/** CrawlWall's format, with `headers`, `signer`, `assume` and `verification` added. No fixtures if any problem is an error. */
export function readFixtures(source: string): { fixtures: Fixture[] | null; problems: Problem[] } {
  const file = new YamlFile(source, TEXT_KEYS)
  // A misspelt key in a fixture would let a test pass that was never made.
  const written = file.hasErrors ? null : file.read(fixturesFile, 'error')
  if (written?.fixtures.length === 0) file.report('error', ['fixtures'], 'Give at least one.')
  const fixtures = (written?.fixtures ?? []).map(({ name, request: asked = {}, expect }, index): Fixture => {
    const place = ['fixtures', index]
    if (!file.hasErrors && Object.values(expect).every((value) => value === undefined)) {
      file.report('error', [...place, 'expect'], 'Expect something, such as action: allow.')
    }
    if (asked.ip && !normaliseAddress(asked.ip)) {
      file.report('warning', [...place, 'request', 'ip'], 'This is not an address, so the request has none.')
    }
    if (asked.signer && !typedDirectoryName(asked.signer))
      file.report('error', [...place, 'request', 'signer'], BAD_DIRECTORY)
    return { name: name ?? `fixture_${index + 1}`, line: file.lineOf(place), request: asked, expect }
  })
  return { fixtures: file.hasErrors ? null : fixtures, problems: file.problems.toSorted((a, b) => a.line - b.line) }
}
