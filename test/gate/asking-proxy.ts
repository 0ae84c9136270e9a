import { once } from 'node:events'
import http, { type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { pipeline } from 'node:stream'
import { open } from '../http'

const FOR_THE_ORIGIN = ['authorization', 'x-api-key', 'cookie', 'referer', 'user-agent']
const FOR_THE_CLIENT = /^(?:cache-control|x-ratelimit-.*|x-wayleave-event-id|crawler-charged|link|tdm-.*)$/
const FILES = /^\/(?:robots\.txt|license\.xml|\.well-known\/tdmrep\.json)(?:\?|$)/

export interface AskingProxyOptions {
  gatewayPort: number
  originPort: number
  /** Which requests the gateway serves itself. Left out, the three files. */
  goesToGateway?: (request: IncomingMessage) => boolean
}

/** Does what docs/proxies.md asks of a proxy, for tests that must run without nginx or Caddy. Its clients are trusted. */
export async function startAskingProxy(options: AskingProxyOptions) {
  const { gatewayPort, originPort, goesToGateway = ({ url = '' }) => FILES.test(url) } = options

  async function handle(request: IncomingMessage, response: ServerResponse) {
    const { method, url = '/', headers } = request
    const forwarded = {
      ...headers,
      'x-forwarded-for': [headers['x-forwarded-for'], request.socket.remoteAddress].filter(Boolean).join(', '),
      'x-forwarded-host': headers.host,
    }
    const pass = (answer: IncomingMessage, sent: OutgoingHttpHeaders = answer.headers) =>
      void pipeline(answer, response.writeHead(answer.statusCode!, sent), () => {})
    if (goesToGateway(request)) return pass(await open(gatewayPort, url, { method, headers: forwarded, body: request }))

    const question = { 'sec-wayleave-clean': '1', 'x-forwarded-method': method, 'x-forwarded-uri': url }
    const noBody = { 'content-length': undefined, 'transfer-encoding': undefined }
    const verdict = await open(gatewayPort, '/.wayleave/auth', { headers: { ...forwarded, ...question, ...noBody } })
    if (verdict.statusCode !== 200) return pass(verdict)

    const told = verdict.resume().headers
    const cleaned = Object.fromEntries(FOR_THE_ORIGIN.map((name) => [name, told[name]]))
    const target = String(told['x-wayleave-target'] ?? url)
    const page = await open(originPort, target, { method, headers: { ...forwarded, ...cleaned }, body: request })
    const added = Object.entries(told).filter(([name]) => FOR_THE_CLIENT.test(name))
    const isLicensed = told['x-wayleave-decision'] === 'licensed'
    const kept = Object.entries(page.headers).filter(([name]) => !(isLicensed && name.endsWith('-control')))
    pass(page, Object.fromEntries([...kept, ...added]))
  }

  const server = http.createServer((request, response) => {
    handle(request, response).catch(() => response.writeHead(502).end())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { port: (server.address() as AddressInfo).port, close: async () => server.close().closeAllConnections() }
}
