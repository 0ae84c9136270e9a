import { z } from 'zod'
import { BAD_DIRECTORY, typedDirectoryName } from '@/lib/crawlers/signatures/directory-name'
import { normaliseAddress } from '@/lib/platform/addresses'
import { optionalLine } from '@/lib/platform/fields'
import { ASSUMPTIONS, type Assumption, type TypedRequest } from '../typed-request'

/** A request to explain. Its path may be a whole URL. */
export interface Question extends TypedRequest {
  assume?: Assumption | undefined
}

const MAX_HEADERS = 100
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/
const BAD_ADDRESS = 'Use an IPv4 or IPv6 address, such as 203.0.113.7.'

export const questionInput = z.strictObject({
  user_agent: optionalLine(4096).default(''),
  path: optionalLine(16_384).default('/').describe('With any query; or a whole URL.'),
  host: optionalLine(260).optional().describe("By default, the URL's, or else the site's first."),
  method: optionalLine(20)
    .refine((method) => method === '' || TOKEN.test(method), 'Use a method, such as GET.')
    .default('GET'),
  ip: optionalLine(100)
    .refine((ip) => ip === '' || normaliseAddress(ip) !== null, BAD_ADDRESS)
    .optional(),
  headers: z
    .record(z.string().max(200), optionalLine(8192))
    .refine((headers) => Object.keys(headers).length <= MAX_HEADERS, `Give at most ${MAX_HEADERS}.`)
    .refine((headers) => Object.keys(headers).every((name) => TOKEN.test(name)), 'A name has no spaces or colons.')
    .default({}),
  signer: optionalLine(2000)
    .refine((signer) => signer === '' || typedDirectoryName(signer) !== null, BAD_DIRECTORY)
    .optional()
    .describe('Takes the request to be well signed, with a key of this directory.'),
  assume: z
    .enum(ASSUMPTIONS, `Use one of: ${ASSUMPTIONS.join(', ')}.`)
    .optional()
    .describe('Takes the place of checking the address. "failed" is a DNS outage, or a list that cannot be fetched.'),
})

/** Lines of `Name: value`. Null if one is not. */
export function readHeaderLines(lines: readonly string[]): Record<string, string> | null {
  const headers = new Map<string, string>()
  for (const line of lines) {
    const [, written, value = ''] = /^\s*([^\s:]+)\s*:(.*)$/s.exec(line) ?? []
    if (!written) return null
    const name = written.toLowerCase()
    headers.set(name, headers.has(name) ? `${headers.get(name)}, ${value.trim()}` : value.trim())
  }
  return Object.fromEntries(headers)
}

/** Splits a whole URL by hand, because a URL parser would tidy away the very spellings that are worth testing. */
const WHOLE_URL = /^(?:https?:\/\/(?:[^/?#@]*@)?([^/?#]*)|((?:[a-z\d-]+\.)+[a-z]{2,}(?::\d+)?)(?=\/))(.*)$/is

/** Takes what people paste: a URL for a path, and a whole header line for a user agent. */
export function tidyRequest(typed: TypedRequest): TypedRequest {
  const header = (wanted: string): string | undefined =>
    Object.entries(typed.headers ?? {}).find(([name]) => name.toLowerCase() === wanted)?.[1]
  const [, host, bareHost, rest] = WHOLE_URL.exec(typed.path ?? '') ?? []
  return {
    ...typed,
    path: rest === undefined ? typed.path : rest.replace(/#.*/s, ''),
    host: typed.host || header('host') || host || bareHost,
    user_agent: typed.user_agent?.replace(/^user-agent:\s*/i, '') || header('user-agent'),
  }
}
