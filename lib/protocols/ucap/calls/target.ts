import { fieldError } from '@/lib/platform/errors'

export function decoded(written: string): string {
  try {
    return decodeURIComponent(written)
  } catch {
    return written
  }
}

/** What follows the path's first `segments`, decoded once. An id may hold slashes, encoded or not. */
export function pathAfter({ pathname }: URL, segments: number): string {
  return decoded(
    pathname
      .split('/')
      .slice(segments + 1)
      .join('/'),
  )
}

/** The named parameters, of those that are given. Any other is ignored. */
export function parametersOf({ searchParams }: URL, ...names: string[]): Record<string, string> {
  const repeated = names.find((name) => searchParams.getAll(name).length > 1)
  if (repeated) throw fieldError(repeated, 'Give it once.')
  return Object.fromEntries([...searchParams].filter(([name, value]) => names.includes(name) && value !== ''))
}
