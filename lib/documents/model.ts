import type { Logo } from '@/lib/licensing/logo'

// What a document says, with every figure already in words. The PDF and the HTML only lay it out.

export interface Party {
  role: string
  name: string
  details: string[]
}

export interface Fact {
  label: string
  value: string
  note?: string
}

export interface Item {
  description: string
  detail: string
  period: string
  amount: string
}

export interface Sum {
  label: string
  amount: string
  isStrong?: boolean
}

export type Section =
  | { kind: 'items'; items: Item[]; sums: Sum[] }
  | { kind: 'facts'; heading: string; facts: Fact[] }
  | { kind: 'text'; heading?: string; text: string }

/** What has become of a document: the one part that changes after it is issued. */
export interface Mark {
  label: string
  note: string
  tone: Tone
}

export interface Content {
  title: string
  reference: string
  date: Date
  mark: Mark | null
  facts: Fact[]
  /** The publisher, and then the customer. */
  parties: [Party, Party]
  headline: string
  sections: Section[]
  footer: string
}

export interface Printable extends Content {
  logo: Logo | null
  /** For text that a PDF cannot hold. */
  htmlUrl: string
}

export const COLORS = {
  ink: '#211e19',
  muted: '#665f54',
  line: '#d3ccbe',
  good: '#17614f',
  warning: '#80500a',
  bad: '#a82f22',
} as const
export type Tone = 'good' | 'warning' | 'bad'

export function textSection(text: string | null, heading?: string): Section[] {
  return text ? [{ kind: 'text', heading, text }] : []
}

export function toParty(role: string, party: { name: string; address: string; tax_id: string; email: string }): Party {
  const details = [party.address, party.email, party.tax_id && `Tax ID: ${party.tax_id}`]
  return { role, name: party.name, details: details.filter(Boolean) }
}
