import type { IncomingHttpHeaders } from 'node:http'
import type { Clock } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import type { Outbound } from '@/lib/platform/outbound'
import type { Redis } from '@/lib/platform/redis'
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

/** All of a gate's protocols, asked as one. */
export class Protocols {
  readonly ownHeaders: readonly string[]
  readonly #all: readonly Protocol[]

  constructor(all: readonly Protocol[]) {
    this.#all = all
    this.ownHeaders = all.flatMap((protocol) => protocol.ownHeaders ?? [])
  }

  readCredential(request: GateRequest): Credential | Promise<Credential | null> | null {
    return this.#first((protocol) => protocol.readCredential?.(request))
  }

  readPriceOffer(request: GateRequest): PriceOffer | Refusal | null {
    return this.#first((protocol) => protocol.readPriceOffer?.(request))
  }

  fileFor(request: GateRequest): Answer | Promise<Answer> | null {
    return this.#first((protocol) => protocol.fileFor?.(request))
  }

  editorsFor(passage: Passage): Editor[] {
    return this.#all.map((protocol) => protocol.editorFor?.(passage) ?? null).filter((editor) => editor !== null)
  }

  refusalHeaders(refusal: Refusal, visit: Visit): string[] {
    return this.#joined((protocol) => protocol.refusalHeaders?.(refusal, visit))
  }

  responseHeaders(passage: Passage, head: Head): string[] {
    return this.#joined((protocol) => protocol.responseHeaders?.(passage, head))
  }

  async close(): Promise<void> {
    await Promise.all(this.#all.map(async (protocol) => protocol.close?.()))
  }

  #first<Found>(ask: (protocol: Protocol) => Found | null | undefined): Found | null {
    for (const protocol of this.#all) {
      const found = ask(protocol)
      if (found) return found
    }
    return null
  }

  #joined(ask: (protocol: Protocol) => string[] | null | undefined): string[] {
    const headers: string[] = []
    for (const protocol of this.#all) {
      const own = ask(protocol)
      if (own) headers.push(...own)
    }
    return headers
  }
}
