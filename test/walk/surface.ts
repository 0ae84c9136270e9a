import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname } from 'node:path/posix'
import { build } from 'esbuild'
import { ENDPOINTS } from '@/app/api/v1/_endpoints'
import { TOOLS } from '@/lib/protocols/mcp/tools'
import { METHODS as OAUTH } from '@/lib/protocols/oauth/server/mount'
import { ENDPOINTS as OLP } from '@/lib/protocols/olp/server/answer'
import { OPERATIONS } from '@/lib/protocols/ucp/transports/operations'
import { config as middleware } from '@/middleware'

// Every way in, read from the build and the code. Nothing here is a list to keep up.

export interface Action {
  id: string
  /** Next's name for a page that holds it. */
  page: string
}

const readBuilt = (name: string) => JSON.parse(readFileSync(`.next/${name}.json`, 'utf8'))

/** A way in, whatever its parameters are called: `GET /a/{}`. */
export function shapeOf(name: string): string {
  return name.replace(/\?.*/, '').replace(/\{[\w-]*\}|\[+[.\w]+\]+/g, '{}')
}

/** Next's names, with their groups, by the path that each serves. */
function builtEntries(kind: 'page' | 'route'): [entry: string, path: string][] {
  const entries = Object.entries<string>(readBuilt('app-path-routes-manifest'))
  return entries.filter(([entry]) => entry.endsWith(`/${kind}`) && !entry.startsWith('/_'))
}

export const findPages = () => new Map(builtEntries('page').map(([entry, path]) => [shapeOf(path), entry]))

/** The folder of the layout nearest to a page. */
export function layoutOf(entry: string): string {
  const folder = dirname(entry)
  return existsSync(`app${folder}/layout.tsx`) ? folder : layoutOf(folder)
}

/** By `file name`. An inline one has the name that the compiler gave it. */
export function findActions(): Map<string, Action> {
  const actions = Object.entries<{ filename: string; exportedName: string; workers: object }>(
    readBuilt('server/server-reference-manifest').node,
  )
  return new Map(
    actions.map(([id, { filename, exportedName, workers }]) => [
      `${filename} ${exportedName}`,
      { id, page: Object.keys(workers)[0]!.slice('app'.length) },
    ]),
  )
}

/** Each method that a route.ts exports. A route that dispatches by a table of its own is replaced by that table. */
export async function findRoutes(): Promise<string[]> {
  const paths = new Map(builtEntries('route').map(([entry, path]) => [`app${entry}.ts`, path]))
  const files = [...paths.keys()].filter((file) => file !== 'app/icon.svg/route.ts')
  const { metafile } = await build({ entryPoints: files, outdir: '.', write: false, metafile: true, format: 'esm' })
  const exported = Object.values(metafile.outputs).flatMap(({ entryPoint, exports }) =>
    exports.filter((name) => /^[A-Z]+$/.test(name)).map((method) => `${method} ${paths.get(entryPoint!)}`),
  )
  return [
    ...exported.filter((route) => !/ \/(api\/v1\/\[|ucp\/\[|olp\/\[site\]\/\[)/.test(route)),
    'GET /icon.svg',
    'GET /api/v1/openapi.json',
    ...ENDPOINTS.map(({ method, path }) => `${method} /api/v1${path}`),
    ...OPERATIONS.map(({ route }) => route.replace(' ', ' /ucp')),
    ...[...OLP.keys()].map((name) => `POST /olp/{}/${name}`),
    ...[...OAUTH].map(([path, method]) => `${method} ${path}`),
    'GET /oauth/authorize/{}',
    ...[middleware.matcher].flat().map((matcher) => `GET ${matcher.replace(/:\w+\*?/g, '{}')}`),
    ...literalsIn('lib/runtime/portal', /(?:path === |_PATH = )'(\/[^']+)'/g).map((path) => `GET ${path}`),
  ].map(shapeOf)
}

export function findTools(): string[] {
  return [...TOOLS.map(({ name }) => `/mcp ${name}`), ...OPERATIONS.map(({ name }) => `/ucp/mcp ${name}`)]
}

export function findGatewayPaths(): string[] {
  return literalsIn('lib/gate', /(?:'\/\.wayleave\/|\$\{RESERVED_PREFIX\})([\w/-]+)/g).map(
    (name) => `/.wayleave/${name}`,
  )
}

function literalsIn(folder: string, pattern: RegExp): string[] {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    /(?<!\.test)\.ts$/.test(name),
  )
  const source = files.map((name) => readFileSync(`${folder}/${name}`, 'utf8')).join('\n')
  return [...new Set(Array.from(source.matchAll(pattern), ([, found]) => found!))]
}
