import { Resolver, lookup as systemLookup } from 'node:dns/promises'
import { isIP, type LookupFunction } from 'node:net'
import { Agent, buildConnector, type Dispatcher } from 'undici'
import { isLoopback, isPublic } from './addresses'
import type { Config } from './config'
import { createDns, type Dns, usableDnsServers } from './dns'

/** Who chose the address. The operator may point us at a private network; an outsider may not. */
export type ChosenBy = 'operator' | 'outsider'

export interface FetchLimits {
  chosenBy: ChosenBy
  timeoutMs?: number
  maxBytes?: number
}

/** The one way out of the process, apart from the two stores. */
export interface Outbound {
  /** A `fetch` that gives up past its limits: 10 s and 1 MB unless told otherwise. */
  fetcher(limits: FetchLimits): typeof fetch
  /** For relaying origins' bodies, which are streamed and never held. Each request sets its own time limits. */
  origins: Dispatcher
  /** The addresses of `hostname` that may be connected to. Throws if there is none. */
  resolve(hostname: string, chosenBy: ChosenBy): Promise<string[]>
  /** For verifying crawlers. Nothing connects to what it answers. */
  dns: Dns
  close(): Promise<void>
}

type OutboundConfig = Pick<Config, 'outbound' | 'dnsServers'>

const CONNECT_TIMEOUT_MS = 10_000
const DNS_TIMEOUT_MS = 2000
const MAX_HEADER_BYTES = 64 * 1024

/** Why `address` may not be connected to, or null if it may. */
export function addressObjection(address: string, mode: Config['outbound'], chosenBy: ChosenBy): string | null {
  if (mode === 'loopback') return isLoopback(address) ? null : `OUTBOUND=loopback forbids connecting to ${address}`
  return chosenBy === 'operator' || isPublic(address) ? null : `${address} is not a public address`
}

export function createOutbound(config: OutboundConfig): Outbound {
  const findAddresses = addressFinder(config)

  async function resolve(hostname: string, chosenBy: ChosenBy): Promise<string[]> {
    const name = hostname.replace(/^\[|\]$/g, '')
    const addresses = isIP(name) ? [name] : await findAddresses(name, chosenBy)
    const objections = addresses.map((address) => addressObjection(address, config.outbound, chosenBy))
    const allowed = addresses.filter((_, index) => objections[index] === null)
    if (allowed.length === 0) throw new Error(objections[0] ?? `${name} has no address`)
    return allowed
  }

  // The check runs on the addresses that the socket then uses, so a name cannot change its answer in between.
  function guardedConnector(chosenBy: ChosenBy): buildConnector.connector {
    const lookup: LookupFunction = (hostname, _options, done) => {
      resolve(hostname, chosenBy).then(
        (addresses) =>
          done(
            null,
            addresses.map((address) => ({ address, family: isIP(address) })),
          ),
        (error: Error) => done(error, []),
      )
    }
    const connect = buildConnector({ lookup, autoSelectFamily: true, timeout: CONNECT_TIMEOUT_MS })
    return (options, done) => {
      const needsHttps = chosenBy === 'outsider' && config.outbound === 'public' && options.protocol !== 'https:'
      const objection = isIP(options.hostname) ? addressObjection(options.hostname, config.outbound, chosenBy) : null
      if (objection || needsHttps) queueMicrotask(() => done(new Error(objection ?? 'The URL must be HTTPS'), null))
      else connect(options, done)
    }
  }

  const origins = new Agent({ connect: guardedConnector('operator'), maxHeaderSize: MAX_HEADER_BYTES, allowH2: false })
  const agents = new Map<string, Agent>()

  function fetcher({ chosenBy, timeoutMs = 10_000, maxBytes = 1_000_000 }: FetchLimits): typeof fetch {
    const key = `${chosenBy} ${maxBytes}`
    const dispatcher = agents.get(key) ?? new Agent({ connect: guardedConnector(chosenBy), maxResponseSize: maxBytes })
    agents.set(key, dispatcher)
    return async (input, init) => {
      const timeout = abortAfter(timeoutMs)
      const options = { ...init, dispatcher, signal: init?.signal ? AbortSignal.any([init.signal, timeout]) : timeout }
      return limitDecodedSize(await platformFetch(input, options), maxBytes)
    }
  }

  return {
    fetcher,
    origins,
    resolve,
    dns: createDns(config),
    async close() {
      await Promise.all([origins, ...agents.values()].map((agent) => agent.destroy()))
    },
  }
}

/** Not `AbortSignal.timeout`, which Node collects, unfired, once only `AbortSignal.any` refers to it. */
function abortAfter(timeoutMs: number): AbortSignal {
  const controller = new AbortController()
  const reason = (): Error => new DOMException('The operation was aborted due to timeout', 'TimeoutError')
  setTimeout(() => controller.abort(reason()), timeoutMs).unref()
  return controller.signal
}

// Taken before Next replaces the global with its caching one.
const platformFetch = globalThis.fetch

/** The agent limits bytes on the wire; this limits what they decompress to. */
function limitDecodedSize(response: Response, maxBytes: number): Response {
  if (!response.body || !response.headers.has('content-encoding')) return response
  let bytes = 0
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      bytes += chunk.length
      if (bytes > maxBytes) controller.error(new Error(`The answer is larger than ${maxBytes} bytes`))
      else controller.enqueue(chunk)
    },
  })
  return new Response(response.body.pipeThrough(limit), response)
}

function addressFinder(config: OutboundConfig): (name: string, chosenBy: ChosenBy) => Promise<string[]> {
  const { outbound } = config
  const servers = usableDnsServers(config)
  const resolver = new Resolver({ timeout: DNS_TIMEOUT_MS, tries: 2 })
  if (servers.length > 0) resolver.setServers(servers)

  return async (name, chosenBy) => {
    if (name === 'localhost' || name.endsWith('.localhost')) return ['127.0.0.1', '::1']
    // The system's look-up has two threads for the whole process, which outsiders' slow names must not hold up.
    if (servers.length > 0 || (chosenBy === 'outsider' && outbound === 'public')) {
      const answers = await Promise.allSettled([resolver.resolve4(name), resolver.resolve6(name)])
      return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []))
    }
    if (outbound === 'loopback') throw new Error(`OUTBOUND=loopback forbids looking up ${name}`)
    return (await systemLookup(name, { all: true })).map(({ address }) => address)
  }
}
