export type Format = 'html' | 'markdown' | 'text'

export interface PageAddress {
  /** Public and absolute. */
  url: string
  /** Hosts, with any port, by which the origin may name itself, and which the public must not see. */
  privateHosts: string[]
}

/** What to make of a page. It names no license, so that every license can share the result. */
export interface Order {
  from: Format
  /** From HTML, Markdown or an HTML excerpt. Any other format stays as it is. */
  to: Format
  /** The label in the Content-Type header. */
  charset: string | null
  address: PageAddress
  /** Null for the whole page. */
  excerptWords: number | null
  /** Whether to find the places for a watermark. */
  isForMarking: boolean
}

export interface PageFacts {
  title: string | null
  author: string | null
  /** ISO 8601. */
  date: string | null
  language: string | null
  canonicalUrl: string
}

export interface Rendition {
  /** Null unless front matter is to be written. */
  facts: PageFacts | null
  /** In UTF-8. */
  body: Uint8Array
  /** Offsets in `body`, ascending. */
  markPlaces: Uint32Array
  tokens: number
}

export type Failure = 'too-large' | 'too-slow' | 'too-complex' | 'busy'

export const MAX_PAGE_BYTES = 5_000_000
/** Markdown can outgrow its HTML, as relative links become absolute. */
export const MAX_RENDITION_BYTES = 2 * MAX_PAGE_BYTES
