import { CDNS } from '@/lib/crawlers/verification/cdns'
import { Verifier } from '@/lib/crawlers/verification/verifier'
import { planInput } from '@/lib/licensing/plan-schemas'
import { inRanges } from '@/lib/platform/addresses'
import { compilePolicy } from '@/lib/policy/compile'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { PolicyEngine } from '@/lib/policy/engine'
import type { LogFile } from '@/lib/replay/reading/log-reader'
import { type ReplayOptions, replayLogs } from '@/lib/replay/replay-logs'

export const AGENTS = {
  person:
    'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/141.0.0.0 Safari/537.36',
  gptbot: 'Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; GPTBot/1.2; +https://openai.com/gptbot)',
  chatgpt: 'Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko); compatible; ChatGPT-User/1.0; +https://openai.com/bot',
  claudebot: 'Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; ClaudeBot/1.0; +claudebot@anthropic.com)',
  bytespider:
    'Mozilla/5.0 (Linux; Android 5.0) AppleWebKit/537.36 (KHTML, like Gecko) Mobile Safari/537.36 (compatible; Bytespider)',
  googlebot: 'Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)',
  curl: 'curl/8.9.1',
}

export const LOG_START_MS = Date.parse('2030-01-01T00:00:00Z')
/** In every operator's list, for `replay`. */
export const LISTED_ADDRESS = '192.0.2.10'

const VISIT = {
  atMs: LOG_START_MS,
  address: LISTED_ADDRESS,
  host: 'harbour.example',
  method: 'GET',
  /** With any query. */
  path: '/blog/tides',
  status: 200,
  bytes: 1000,
  userAgent: AGENTS.gptbot,
}
export type Visit = Partial<typeof VISIT>

function clfTime(atMs: number) {
  const [, day, month, year, clock] = new Date(atMs).toUTCString().split(' ')
  return `${day}/${month}/${year}:${clock} +0000`
}

export function combinedLine(visit: Visit = {}) {
  const { atMs, address, method, path, status, bytes, userAgent } = { ...VISIT, ...visit }
  const agent = userAgent.replace(/["\\]/g, '\\$&') || '-'
  return `${address} - - [${clfTime(atMs)}] "${method} ${path} HTTP/1.1" ${status} ${bytes || '-'} "https://harbour.example/" "${agent}"`
}

export function nginxJsonLine(visit: Visit = {}) {
  const { atMs, address, host, method, path, status, bytes, userAgent } = { ...VISIT, ...visit }
  return JSON.stringify({
    time_local: clfTime(atMs),
    remote_addr: address,
    remote_user: '',
    host,
    request: `${method} ${path} HTTP/1.1`,
    status: String(status),
    body_bytes_sent: String(bytes),
    request_time: '0.012',
    http_referer: 'https://harbour.example/',
    http_user_agent: userAgent,
    http_x_forwarded_for: '',
  })
}

export function caddyLine(visit: Visit = {}) {
  const { atMs, address, host, method, path, status, bytes, userAgent } = { ...VISIT, ...visit }
  const headers = { Accept: ['*/*'], 'Accept-Encoding': ['gzip, br'], ...(userAgent && { 'User-Agent': [userAgent] }) }
  const tls = { resumed: false, version: 772, cipher_suite: 4865, proto: 'h2', server_name: host }
  const client = { remote_ip: '10.0.0.2', remote_port: '41342', client_ip: address }
  return JSON.stringify({
    level: 'info',
    ts: atMs / 1000,
    logger: 'http.log.access.log0',
    msg: 'handled request',
    request: { ...client, proto: 'HTTP/2.0', method, host, uri: path, headers, tls },
    bytes_read: 0,
    user_id: '',
    duration: 0.000_929,
    size: bytes,
    status,
    resp_headers: { Server: ['Caddy'], 'Content-Type': ['text/html; charset=utf-8'] },
  })
}

export function cloudflareLine(visit: Visit = {}) {
  const { atMs, address, host, method, path, status, bytes, userAgent } = { ...VISIT, ...visit }
  return JSON.stringify({
    ClientIP: address,
    ClientRequestHost: host,
    ClientRequestMethod: method,
    ClientRequestURI: path,
    ClientRequestUserAgent: userAgent,
    EdgeEndTimestamp: (atMs + 31) * 1e6,
    EdgeResponseBodyBytes: bytes,
    EdgeResponseBytes: bytes + 700,
    EdgeResponseStatus: status,
    EdgeStartTimestamp: new Date(atMs).toISOString(),
    RayID: '8a1b2c3d4e5f6071',
  })
}

export const CLOUDFRONT_HEADER = `#Version: 1.0
#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent) cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken x-forwarded-for ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version fle-status fle-encrypted-fields c-port time-to-first-byte x-edge-detailed-result-type sc-content-type sc-content-len sc-range-start sc-range-end
`

export function cloudFrontLine(visit: Visit = {}) {
  const { atMs, address, host, method, path, status, bytes, userAgent } = { ...VISIT, ...visit }
  const [day, clock] = new Date(atMs).toISOString().slice(0, 19).split('T')
  const [stem = '', query = '-'] = path.split(/\?(.*)/)
  const request = [method, 'd111111abcdef8.cloudfront.net', stem.replaceAll('%', '%25'), status, '-']
  const rest = 'https 230 0.002 - TLSv1.3 TLS_AES_128_GCM_SHA256 Hit HTTP/2.0 - - 11040 0.001 Hit text/html 78 - -'
  const viewer = [encodeURI(userAgent) || '-', query, '-', 'Hit', 'c2FtcGxlIHJlcXVlc3QgaWQ==', host]
  return [day, clock, 'LHR50-P1', bytes, address, ...request, ...viewer, ...rest.split(' ')].join('\t')
}

export const LOG_FORMATS = {
  combined: { header: '', line: combinedLine },
  nginx_json: { header: '', line: nginxJsonLine },
  caddy: { header: '', line: caddyLine },
  cloudflare: { header: '', line: cloudflareLine },
  cloudfront: { header: CLOUDFRONT_HEADER, line: cloudFrontLine },
}

export function logOf(visits: Visit[], format: keyof typeof LOG_FORMATS = 'combined') {
  const { header, line } = LOG_FORMATS[format]
  return header + visits.map((visit) => `${line(visit)}\n`).join('')
}

/** `count` visits, each `everyMs` after the last. */
export function visits(count: number, visit: Visit = {}, everyMs = 1000): Visit[] {
  return Array.from({ length: count }, (_, index) => ({
    ...visit,
    atMs: (visit.atMs ?? LOG_START_MS) + index * everyMs,
  }))
}

export function logFile(content: string | Buffer, name = 'access.log', chunkBytes = 65_536): LogFile {
  const bytes = Buffer.from(content)
  return {
    name,
    async *open() {
      for (let start = 0; start < bytes.length; start += chunkBytes) yield bytes.subarray(start, start + chunkBytes)
    },
  }
}

interface TestOptions extends Partial<Omit<ReplayOptions, 'plan'>> {
  policy?: string
  plan?: object
  hasLists?: boolean
}

/** With no server and no DNS, on a plan of a cent a request, and with lists that hold 192.0.2.0/24. */
export function replay(
  log: string | Buffer | LogFile[],
  { policy, plan, hasLists = true, ...options }: TestOptions = {},
) {
  const compiled = compilePolicy(policy ?? DEFAULT_POLICY)
  if (!compiled.policy) throw new Error(JSON.stringify(compiled.problems))
  const list = { contains: inRanges(['192.0.2.0/24']), fetchedAtMs: LOG_START_MS }
  const refuse = () => Promise.reject(new Error('no DNS'))
  const verifier = new Verifier({
    dns: { namesOf: refuse, addressesOf: refuse },
    copyOf: (url) => (hasLists && !CDNS.some(({ source }) => source === url) ? list : undefined),
    now: () => LOG_START_MS,
  })
  const terms = { name: 'Metered', allowed_paths: ['*'], rate_limit: { requests: 1000, seconds: 1 } }
  return replayLogs(Array.isArray(log) ? log : [logFile(log)], {
    engine: new PolicyEngine(compiled.policy, { id: 'harbour', host: 'harbour.example', mode: 'enforce' }),
    policyName: 'The policy',
    plan: planInput.parse({ ...terms, price: { per_request: '0.01' }, ...plan }),
    verifier: { verify: async (claim, address) => verifier.verify(claim, address) },
    usesDns: false,
    nowMs: LOG_START_MS,
    ...options,
  })
}
