import { compilePattern } from '@/lib/licensing/paths'
import { atOnce, type Steps } from '@/lib/platform/steps'
import { ANYTHING, EVERY_PATH } from './patterns'

/**
 * The gate combines patterns: forbidden beats allowed, whatever their lengths. A published file has only a list, in
 * which the narrowest `url` that matches counts. So a site is cut into regions, one for each `url` and for each overlap
 * of two, and the gate's own functions say what holds in each.
 */
export interface Region<Terms> {
  url: string
  terms: Terms
}

const MAX_REGIONS = 4000
const MAX_OVERLAP_STEPS = 300_000

/** A `url` as a pattern that must match the whole path. */
function globOf(url: string): string {
  return url.endsWith('$') ? url.slice(0, -1) : url
}

export function compileUrl(url: string): (path: string) => boolean {
  const glob = globOf(url)
  return glob.includes('*') ? compilePattern(glob) : (path) => path === glob
}

/** A path that only those patterns match which match all of `url`. */
export function pathIn(url: string): string {
  return globOf(url).replaceAll('*', ANYTHING)
}

/** Two plain prefixes overlap only if one holds the other. With a star before the end, it is not so simple. */
function isFloating(url: string): boolean {
  return /\*./.test(url)
}

function headOf(url: string): string {
  return globOf(url).split('*', 1)[0] ?? ''
}

function mayMeet(oneHead: string, otherHead: string): boolean {
  return oneHead.startsWith(otherHead) || otherHead.startsWith(oneHead)
}

/** `urls`, their overlaps and the whole site, the broadest first. Null if there are too many. */
export function* partition(urls: readonly string[]): Steps<string[] | null> {
  const found = new Set([EVERY_PATH, ...urls])
  const given = [...found].filter((url) => url.includes('*'))
  const cutters = given.map((url) => ({ glob: globOf(url), head: headOf(url), holds: compileUrl(url) }))
  const budget = { steps: MAX_OVERLAP_STEPS }
  // A Set's iterator also visits what is added on the way.
  for (const url of found) {
    if (found.size > MAX_REGIONS) return null
    if (!isFloating(url)) continue
    yield
    const [head, path] = [headOf(url), pathIn(url)]
    for (const cutter of cutters.filter((one) => mayMeet(head, one.head) && !one.holds(path))) {
      for (const glob of overlapOf(globOf(url), cutter.glob, budget)) found.add(glob.endsWith('*') ? glob : `${glob}$`)
      if (budget.steps < 0) return null
    }
  }
  return [...found]
    .map((url) => ({ url, literals: globOf(url).replaceAll('*', '').length, stars: url.split('*').length }))
    .sort((one, other) => one.literals - other.literals || other.stars - one.stars || (one.url < other.url ? 1 : -1))
    .map(({ url }) => url)
}

/** Globs that together match just the paths that both match. */
function overlapOf(left: string, right: string, budget: { steps: number }): Set<string> {
  const globs = new Set<string>()
  const open: [leftAt: number, rightAt: number, glob: string][] = [[0, 0, '']]
  for (let next = open.pop(); next && budget.steps-- > 0; next = open.pop()) {
    const [leftAt, rightAt, glob] = next
    const [one, other] = [left[leftAt], right[rightAt]]
    if (one === '*' && other === '*') {
      const starred = glob.endsWith('*') ? glob : `${glob}*`
      open.push([leftAt + 1, rightAt, starred], [leftAt, rightAt + 1, starred])
    } else if (one === '*') {
      open.push([leftAt + 1, rightAt, glob])
      if (other) open.push([leftAt, rightAt + 1, glob + other])
    } else if (other === '*') {
      open.push([leftAt, rightAt + 1, glob])
      if (one) open.push([leftAt + 1, rightAt, glob + one])
    } else if (one === other) {
      if (one) open.push([leftAt + 1, rightAt + 1, glob + one])
      else globs.add(glob)
    }
  }
  return globs
}

/** Takes regions with the broadest first. Gives those that say something new, the narrowest first. */
export function withoutRepeats<Terms>(
  regions: readonly Region<Terms>[],
  gistOf: (terms: Terms) => unknown,
): Region<Terms>[] {
  return atOnce(dropRepeats(regions, gistOf))
}

export function* dropRepeats<Terms>(
  regions: readonly Region<Terms>[],
  gistOf: (terms: Terms) => unknown,
): Steps<Region<Terms>[]> {
  const all = regions.map((region) => {
    const { url, terms } = region
    return { region, gist: gistOf(terms), head: headOf(url), floats: isFloating(url), matches: compileUrl(url) }
  })
  const kept: typeof all = []
  for (const one of all) {
    yield
    const path = pathIn(one.region.url)
    // Without it, its paths would fall to the narrowest region that holds it, or to a narrower one that cuts across.
    const heir = kept.findLast(
      (other) =>
        other.matches(path) ||
        ((one.floats || other.floats) && other.gist !== one.gist && mayMeet(one.head, other.head)),
    )
    if (!heir || heir.gist !== one.gist) kept.push(one)
  }
  return kept.map(({ region }) => region).reverse()
}

/** Takes regions with the narrowest first. */
export function compileRegions<Terms>(regions: readonly Region<Terms>[], otherwise: Terms): (path: string) => Terms {
  const tests = regions.map(({ url, terms }) => ({ terms, matches: compileUrl(url) }))
  return (path) => tests.find(({ matches }) => matches(path))?.terms ?? otherwise
}
