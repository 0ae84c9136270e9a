import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll } from 'vitest'
import { portalGate } from '@/lib/gate/hosts/middleware'
import { type OpenGate, openGate } from '@/lib/gate/open-gate'
import { portalServices } from '@/lib/platform/portal-services'
import { PROTOCOLS } from '@/lib/protocols/all'
import { putQuay } from './gate/publisher'
import type { Routes } from './oauth/pages'
import { useOAuth } from './oauth/server'
import type { TestOverrides } from './services'

const APP = join(import.meta.dirname, '../app')
const SERVED = /^(?:v1|mcp|comp|bulk|ucp|\.well-known)\/(?:.*\/)?route\.ts$/

const depthOf = (file: string) => file.split('/').length

const FILES = readdirSync(APP, { recursive: true, encoding: 'utf8' })
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => SERVED.test(file))
  .toSorted(
    (one, other) => Number(one.includes('...')) - Number(other.includes('...')) || depthOf(other) - depthOf(one),
  )
  .map((file) => {
    const pattern = `/${file}`
      .replace(/\/route\.ts$/, '')
      .replace(/\/\[\[\.\.\.(\w+)\]\]/, '(?:/(?<all_$1>.+))?')
      .replace(/\[\.\.\.(\w+)\]/, '(?<all_$1>.+)')
      .replace(/\[(\w+)\]/g, '(?<$1>[^/]+)')
    return { file: join(APP, file), pattern: new RegExp(`^${pattern}$`) }
  })

/** The agents' route files, found by their folders as Next finds them. */
const agentRoutes: Routes = (request) => {
  const { pathname } = new URL(request.url)
  const route = FILES.find(({ pattern }) => pattern.test(pathname))
  if (!route) return undefined
  const params = Object.entries(route.pattern.exec(pathname)?.groups ?? {}).map(([name, value]) =>
    name.startsWith('all_')
      ? [name.slice(4), value?.split('/').map(decodeURIComponent)]
      : [name, decodeURIComponent(value)],
  )
  return import(route.file).then(
    (handlers) =>
      handlers[request.method]?.(request, { params: Promise.resolve(Object.fromEntries(params)) }) ??
      new Response(null, { status: 405 }),
  )
}

/** For the file that calls it: the portal's server with its gate, OAuth and the agents' routes, and the site `quay`. */
export function useCatalogPortal(overrides: TestOverrides = {}) {
  const portal = useOAuth({ ...overrides, routes: agentRoutes })
  const opened: OpenGate[] = []
  beforeAll(async () => {
    const { services } = portal
    const gate = await openGate(services.config, services.log, 'portal', PROTOCOLS, () => services.now())
    portalServices.set(services)
    portalGate.set(gate)
    opened.push(gate)
    await putQuay(services.system, 'sample')
  })
  afterAll(() => opened[0]?.close())
  return Object.assign(portal, { gate: () => opened[0]! })
}
