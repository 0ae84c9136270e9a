import { existsSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { fill } from '@/test/furnish'
import { type Install, startInstall } from '@/test/walk/install'
import { type Ask, askAction, askPage, askRoute, askTool } from '@/test/walk/requests'
import type { Rule, Rules } from '@/test/walk/rule'
import { ACTIONS } from '@/test/walk/rules/actions'
import { API } from '@/test/walk/rules/api'
import { PAGES } from '@/test/walk/rules/pages'
import { GATEWAY, ROUTES, TOOLS } from '@/test/walk/rules/routes'
import { findActions, findGatewayPaths, findPages, findRoutes, findTools, layoutOf, shapeOf } from '@/test/walk/surface'
import { tryDoor } from '@/test/walk/try-door'

// docs/security.md says how to state a rule. WALK=pattern tries only the doors whose names match.

const only = new RegExp(process.env.WALK ?? '')
const [pages, actions, routes] = [findPages(), findActions(), await findRoutes()]
const actionRules: Rules = Object.fromEntries(
  Object.entries(ACTIONS).flatMap(([file, rules]) =>
    Object.entries(rules).map(([name, rule]) => [`${file} ${name}`, rule]),
  ),
)
const apiRules: Rules = Object.fromEntries(
  Object.entries(API).map(([route, rule]) => [route.replace(' ', ' /api/v1'), rule]),
)
const routeRules = { ...ROUTES, ...apiRules }

/** The route or page that serves a row. A row may spell out a parameter, as a tab's name or a format. */
function doorOf(row: string, doors: string[]): string | undefined {
  if (doors.includes(row)) return row
  const shape = shapeOf(row)
  const fits = (door: string) =>
    new RegExp(`^${door.replace(/\/\{\}$/, '(/.+)?').replaceAll('{}', '[^/]+')}$`).test(shape)
  if (doors.includes(shape)) return shape
  return doors.filter((door) => !door.includes(' /api/v1/') && fits(door)).sort((a, b) => b.length - a.length)[0]
}

const stated = new Map(Object.keys(routeRules).map((row) => [doorOf(row, routes), row]))
/** A route file may export a method only to refuse it. Each of these is tried at a path that has a rule. */
const otherMethods = routes
  .filter((route) => !stated.has(route) && !route.includes(' /api/v1/'))
  .map((route) => ({ route, row: [...stated].find(([door]) => door?.split(' ')[1] === route.split(' ')[1])?.[1] }))

let install: Install
const closers: (() => unknown)[] = []
beforeAll(async () => {
  install = await startInstall((close) => closers.unshift(close))
})
afterAll(async () => {
  for (const close of closers) await close()
})

async function walk(rules: Rules, waysTo: (door: string, rule: Rule) => Ask[]) {
  const faults: string[] = []
  for (const [door, variants] of Object.entries(rules).filter(([door]) => only.test(door))) {
    for (const rule of [variants].flat()) {
      for (const ask of waysTo(door, rule)) faults.push(...(await tryDoor(install, door, rule, ask)))
    }
  }
  expect.soft([...new Set(faults)].join('\n')).toBe('')
}

test('every way in has a rule, and every rule a way in', () => {
  const kinds: [found: string[], rules: Rules][] = [
    [[...pages.keys()], PAGES],
    [[...actions.keys()], actionRules],
    [routes.filter((route) => !otherMethods.some((other) => other.row && other.route === route)), routeRules],
    [findTools(), TOOLS],
    [findGatewayPaths().map((path) => `GET ${path}`), GATEWAY],
  ]
  for (const [doors, rules] of kinds) {
    const covered = Object.keys(rules).map((row) => doorOf(row, doors))
    expect
      .soft(
        doors.filter((door) => !covered.includes(door)),
        'State its rule in test/walk/rules',
      )
      .toEqual([])
    expect
      .soft(
        Object.keys(rules).filter((_, place) => !covered[place]),
        'These rules are for nothing',
      )
      .toEqual([])
    for (const { shownIn } of Object.values(rules).flat()) if (shownIn) expect(existsSync(shownIn), shownIn).toBe(true)
  }
})

// First, because the gate keeps its own copy of what later calls revoke and the walk puts back.
test("each route, tool and reserved path takes only its own credential, and shows nothing of another lab's", async () => {
  await walk({ ...ROUTES, ...GATEWAY }, (door, { input }) => [askRoute(door, input)])
  await walk(TOOLS, (door, { input }) => [askTool(door, input)])
}, 300_000)

test("a route's methods that have no rule do nothing", async () => {
  for (const { route, row } of otherMethods.filter(({ row }) => row && only.test(row))) {
    const [method] = route.split(' ')
    const [{ rightful, proof = 'cookie', name }] = [routeRules[row!]!].flat() as [Rule]
    const target = fill(row!.split(' ')[1]!, install.ids)
    const headers = { origin: install.portalUrl, ...(method !== 'HEAD' && install.headersOf(rightful, proof)) }
    const { status } = await install.send(target, { method, headers })
    // HEAD is GET without the body.
    const asGet = method === 'HEAD' ? [(await install.send(target, { headers })).status] : []
    const allowed = [405, ...asGet, ...(method === 'OPTIONS' ? [204] : []), ...(name === 'closed' ? [404] : [])]
    expect.soft(allowed, `${route} answers ${status}: state its rule`).toContain(status)
    expect.soft(await install.undo(), route).toEqual([])
  }
})

test('each page guards itself, without its layouts', async () => {
  const layoutsSeen = new Set<string>()
  await walk(PAGES, (row, rule) => {
    const entry = pages.get(doorOf(row, [...pages.keys()]) ?? '')
    if (!entry) return []
    // What a layout adds is the same for all its pages, and dear to draw.
    const layout = `${layoutOf(entry)} ${rule.name}`
    const ways = layoutsSeen.has(layout) ? (['alone'] as const) : (['alone', 'whole', 'prefetch'] as const)
    layoutsSeen.add(layout)
    return ways.map((way) => askPage(row, entry, way))
  })
}, 300_000)

test("each server action checks its caller, and is taken only from the portal's own pages", async () => {
  await walk(actionRules, (door, { input }) => (actions.has(door) ? [askAction(actions.get(door)!, input)] : []))
}, 300_000)

test('each call of the API checks its token, and no cookie stands in for one', async () => {
  await walk(apiRules, (door, { input }) => [askRoute(door, input)])
  // Otherwise the search for it in other answers would prove nothing.
  if (!process.env.WALK) expect(install.marked.size).toBeGreaterThan(80)
}, 300_000)
