import { notFound } from 'next/navigation'
import { isWayleaveError } from '@/lib/platform/errors'

export type SearchParams = Promise<Record<string, string | string[] | undefined>>
export type Query = Record<string, string>

/** The URL's query with one trimmed value a name, and no blank ones. */
export async function readQuery(searchParams: SearchParams): Promise<Query> {
  const entries = Object.entries(await searchParams).map(([name, value]) => [name, [value].flat()[0]?.trim()])
  return Object.fromEntries(entries.filter(([, value]) => value))
}

export function pickQuery(query: Query, names: string[]): Query {
  return Object.fromEntries(Object.entries(query).filter(([name]) => names.includes(name)))
}

export function withQuery(path: string, query: Record<string, string | undefined>): string {
  const search = new URLSearchParams()
  for (const [name, value] of Object.entries(query)) if (value) search.set(name, value)
  return `${path}?${search}`
}

/** Shows the 404 page where the domain finds no such record. */
export async function orNotFound<Value>(loading: Promise<Value>): Promise<Value> {
  try {
    return await loading
  } catch (error) {
    if (isWayleaveError(error) && error.code === 'not_found') notFound()
    throw error
  }
}

export type Filtered<Value> = { value: Value; problem?: undefined } | { value?: undefined; problem: string }

/** A filter that the domain refuses is a slip in the URL, so it gets a message and not the error page. */
export async function orBadFilter<Value>(loading: Promise<Value>): Promise<Filtered<Value>> {
  try {
    return { value: await loading }
  } catch (error) {
    const isSlip = isWayleaveError(error) && ['invalid_request', 'not_found', 'too_large'].includes(error.code)
    if (isSlip) return { problem: error.message }
    throw error
  }
}
