import type { IncomingHttpHeaders } from 'node:http'
import type { Clock } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import type { Outbound } from '@/lib/platform/outbound'
import type { Redis } from '@/lib/platform/redis'
import type { Policy, PolicySite } from '@/lib/policy/model'
import type { PriceOffer } from './bargain'
import type { Credential } from './credentials'
import type { Directory } from './directory/directory'
import type { Follower } from './directory/follower'
import type { Passage, Visit } from './passage'
import type { Answer, Refusal } from './refusal'
import type { Editor } from './relay/reply'
import type { GateRequest } from './request'

/** A response whose head is about to leave. */
export interface Head {
  status: number
  /** The origin's, as any editors left them. */
  headers: IncomingHttpHeaders
  isBilled: boolean
}

/**
 * How a wire format plugs into the gate. It translates, and decides nothing about a license. Every request meets these
 * hooks, so each returns at once if the request is not its own. Headers are names and values in turn.
 */
export interface Protocol {
  /** Asked only if there is no API key. The first credential that is found counts. A promise never rejects. */
  /** Does between the requests what the first one under a site's new policy would otherwise make all wait for. */
  prepareFor?(policy: Policy, site: Omit<PolicySite, 'mode'>): Promise<unknown>
  readCredential?(request: GateRequest): Credential | Promise<Credential | null> | null
  readPriceOffer?(request: GateRequest): PriceOffer | Refusal | null
  /** For a free path that is answered in the origin's place. */
  fileFor?(request: GateRequest): Answer | Promise<Answer> | null
  /** Editors run in the protocols' order. Forward auth, which sees no answer, asks for none. */
  editorFor?(passage: Passage): Editor | null
  refusalHeaders?(refusal: Refusal, visit: Visit): string[] | null
  responseHeaders?(passage: Passage, head: Head): string[] | null
  /** The origin's headers of these names never reach a licensee, who would take them for the gate's. */
  ownHeaders?: readonly string[]
  close?(): Promise<void>
}

export interface ProtocolParts {
  config: Config
  directory: Directory
  follower: Pick<Follower, 'isCurrent'>
  redis: Redis
  outbound: Outbound
  now: Clock
  log: Log
}

export type OpenProtocol = (parts: ProtocolParts) => Protocol

type Hooks<Name extends keyof Protocol> = NonNullable<Protocol[Name]>[]

/** All of a gate's protocols, asked as one. */
export class Protocols {
  readonly ownHeaders: ReadonlySet<string>
  readonly #preparers: Hooks<'prepareFor'>
  readonly #credentialReaders: Hooks<'readCredential'>
  readonly #offerReaders: Hooks<'readPriceOffer'>
  readonly #files: Hooks<'fileFor'>
  readonly #editors: Hooks<'editorFor'>
  readonly #refusalHeaders: Hooks<'refusalHeaders'>
  readonly #responseHeaders: Hooks<'responseHeaders'>
  readonly #closers: Hooks<'close'>

  constructor(all: readonly Protocol[]) {
    const hooks = <Name extends keyof Protocol>(name: Name): Hooks<Name> =>
      all.map((protocol) => protocol[name]).filter((hook) => hook !== undefined && hook !== null)
    this.ownHeaders = new Set(hooks('ownHeaders').flat())
    this.#preparers = hooks('prepareFor')
    this.#credentialReaders = hooks('readCredential')
    this.#offerReaders = hooks('readPriceOffer')
    this.#files = hooks('fileFor')
    this.#editors = hooks('editorFor')
    this.#refusalHeaders = hooks('refusalHeaders')
    this.#responseHeaders = hooks('responseHeaders')
    this.#closers = hooks('close')
  }

  /** A failure must not keep a change from the gate. It comes again, and is told, when a request needs that work. */
  async prepareFor(policy: Policy, site: Omit<PolicySite, 'mode'>): Promise<void> {
    await Promise.allSettled(this.#preparers.map((prepare) => prepare(policy, site)))
  }

  readCredential(request: GateRequest): Credential | Promise<Credential | null> | null {
    return firstFound(this.#credentialReaders, request)
  }

  readPriceOffer(request: GateRequest): PriceOffer | Refusal | null {
    return firstFound(this.#offerReaders, request)
  }

  fileFor(request: GateRequest): Answer | Promise<Answer> | null {
    return firstFound(this.#files, request)
  }

  editorsFor(passage: Passage): Editor[] {
    return this.#editors.map((editorFor) => editorFor(passage)).filter((editor) => editor !== null)
  }

  refusalHeaders(refusal: Refusal, visit: Visit): string[] {
    return joined(this.#refusalHeaders, refusal, visit)
  }

  responseHeaders(passage: Passage, head: Head): string[] {
    return joined(this.#responseHeaders, passage, head)
  }

  async close(): Promise<void> {
    await Promise.all(this.#closers.map((close) => close()))
  }
}

function firstFound<Found>(hooks: ((request: GateRequest) => Found | null)[], request: GateRequest): Found | null {
  for (const hook of hooks) {
    const found = hook(request)
    if (found) return found
  }
  return null
}

function joined<One, Other>(hooks: ((one: One, other: Other) => string[] | null)[], one: One, other: Other): string[] {
  const headers: string[] = []
  for (const hook of hooks) {
    const own = hook(one, other)
    if (own) for (const text of own) headers.push(text)
  }
  return headers
}
