import type { IncomingMessage } from 'node:http'
import type { Client } from '@/lib/platform/client-address'
import { refuseUnknownSite } from '../gate'
import type { Gate } from '../model'
import { Passage } from '../passage'
import { type Answer, refusalAnswer } from '../refusal'
import { Delivery } from '../relay/delivery'
import { originHeaders } from '../relay/request-headers'
import { headerOf, splitTarget, withoutHeaders } from '../request'
import { checkBlind } from './forward-auth-limits'
import { emptyAnswer, PARCEL_HEADER, packRefusal, unpackRefusal } from './forward-auth-nginx'
import { decideOnAsker, decideOnHost, NOT_TRUSTED, readQuestion } from './forward-auth-question'
import { witness } from './witness'

export const AUTH_PATH = '/.wayleave/auth'
export const REFUSAL_PATH = '/.wayleave/auth/refusal'

/** Where a secret of ours may stand. The answer has each as the origin is to get it, or not at all. */
const CLEANED_HEADERS = ['authorization', 'x-api-key', 'cookie', 'referer', 'user-agent']
/** Asks for them. No page's script can send a Sec- header, so none can read its reader's HttpOnly cookies back here. */
const CLEAN_HEADER = 'sec-wayleave-clean'

/** The gate's host for a proxy that serves the site itself and only asks. Null if the proxy has stopped waiting. */
export async function answerProxy(
  gate: Gate,
  request: IncomingMessage,
  client: Client,
  path: string,
): Promise<Answer | null> {
  const { headers } = request
  const stranger = decideOnAsker(gate, request, client)
  if (path === REFUSAL_PATH) {
    const unpacked = unpackRefusal(gate, String(headers[PARCEL_HEADER]))
    // An nginx that is not trusted may still unpack the refusal that says so.
    if (!stranger || unpacked.body.includes(NOT_TRUSTED)) return unpacked
  }
  const answer = stranger ? refusalAnswer(gate.config.portalUrl, stranger) : await decide(gate, request, client)
  const isForNginx = path === AUTH_PATH && headers['x-wayleave-proxy'] === 'nginx'
  return answer && answer.status !== 200 && isForNginx ? packRefusal(gate, answer) : answer
}

async function decide(gate: Gate, request: IncomingMessage, client: Client): Promise<Answer | null> {
  const question = readQuestion(request)
  if ('code' in question) return refusalAnswer(gate.config.portalUrl, question)
  const { method, publicHost, hostname, target } = question
  const site = gate.directory.siteForHost(hostname)
  // nginx's default server takes any Host, with which a client could have a laxer site decide for this one.
  const serverName = request.headers['x-wayleave-server-name']
  if (!site || (serverName && gate.directory.siteForHost(String(serverName)) !== site)) {
    return refuseUnknownSite(gate, hostname)
  }
  const twoSites = decideOnHost(gate.directory, request, site)
  if (twoSites) return refusalAnswer(gate.config.portalUrl, twoSites)

  const headers = ['host', publicHost, ...withoutHeaders(request.rawHeaders, ['host'])]
  const { address, protocol } = client
  const asked = { site, publicHost, method, ...splitTarget(target), headers, address, protocol, source: request }
  const result = await witness(gate, { host: 'forward_auth', ...asked }, client, checkBlind)
  if (!(result instanceof Passage)) return result

  // An answer of no bytes, settled as any other: it is in the journal before the proxy hears of it.
  return new Promise((resolve) => {
    const delivery = new Delivery(gate, result, {
      endsByClosing: false,
      head: () => {},
      write: () => true,
      end: () => resolve(admission(gate, result, client, target)),
      cutOff: () => resolve(null),
      answer: resolve,
    })
    if (request.socket.writable) {
      delivery.head(200, {})
      delivery.end()
    } else {
      delivery.clientLeft()
      resolve(null)
    }
  })
}

/** Tells the proxy what to add to the response, and what to change in the request. */
function admission(gate: Gate, passage: Passage, client: Client, targetAsSent: string): Answer {
  const { path, query, publicHost } = passage.visit.request
  const isLicensed = passage.verdict.reservation !== undefined
  const headers = ['x-wayleave-decision', isLicensed ? 'licensed' : 'passed']
  if (isLicensed) headers.push('cache-control', 'private')
  if (path + query !== targetAsSent) headers.push('x-wayleave-target', path + query, 'x-wayleave-query', query.slice(1))
  if (headerOf(passage.visit.request.headers, CLEAN_HEADER) !== undefined) {
    const cleaned = joined(originHeaders(gate, passage, { client, publicHost }))
    headers.push(...[...cleaned].filter(([name]) => CLEANED_HEADERS.includes(name)).flat())
  }
  headers.push(...[...joined(passage.headers)].flat())
  return emptyAnswer(200, headers)
}

/** nginx before 1.23 reads only the first line of a header. */
function joined(headers: readonly string[]): Map<string, string> {
  const values = new Map<string, string>()
  for (let index = 0; index < headers.length; index += 2) {
    const [name, value] = [headers[index]?.toLowerCase() ?? '', headers[index + 1] ?? '']
    const before = values.get(name)
    values.set(name, before === undefined ? value : `${before}${name === 'cookie' ? ';' : ','} ${value}`)
  }
  return values
}
