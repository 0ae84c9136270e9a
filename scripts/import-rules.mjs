import fs from 'node:fs'
import { join, posix } from 'node:path'

/** From the top down. A folder may import its own layer and those below. */
const LAYERS = [
  ['middleware.ts', 'app', 'lib/cli'],
  ['components', 'lib/runtime'],
  ['lib/protocols'],
  ['lib/gate'],
  [
    'lib/billing',
    'lib/bulk',
    'lib/catalog',
    'lib/commerce',
    'lib/contracts',
    'lib/documents',
    'lib/crawlers',
    'lib/evidence',
    'lib/identity',
    'lib/ledger',
    'lib/licensing',
    'lib/operations',
    'lib/policy',
    'lib/privacy',
    'lib/renditions',
    'lib/replay',
    'lib/subscribers',
  ],
  ['lib/pricing'],
  ['lib/platform'],
]
const ROOTS = ['app', 'components', 'lib']
const SOURCE = /(?<!\.test)\.(tsx?|mjs)$/
const GENERATED = 'lib/platform/generated/'
/** Types count too, so this reads the source and not what a compiler keeps of it. */
const IMPORT = /(?:\bfrom|\bimport)\s*\(?\s*['"]((?:@\/|\.\.?\/)[^'"]*)['"]/g

/**
 * Every import that points the wrong way, and a cycle among files or among folders if there is one.
 * @param {string} root
 * @returns {string[]}
 */
export function findImportFaults(root) {
  const files = listSources(root)
  /** @type {string[]} */
  const faults = []
  /** @type {Map<string, string[]>} */
  const byFile = new Map()
  /** @type {Map<string, string[]>} */
  const byFolder = new Map()

  for (const file of files) {
    const folder = folderOf(file)
    if (layerOf(folder) < 0) faults.push(`${file} is in no layer. Add ${folder} to scripts/import-rules.mjs.`)
    if (/(^|\/)(utils?|helpers?)\//.test(file)) faults.push(`${file} is in a folder that does not say what it is for.`)
    const targets = importsOf(root, file, files)
    byFile.set(file, targets)
    for (const target of targets.filter((path) => folderOf(path) !== folder)) {
      if (layerOf(folderOf(target)) < layerOf(folder)) faults.push(`${file} may not import ${target}.`)
      else byFolder.set(folder, [...(byFolder.get(folder) ?? []), folderOf(target)])
    }
  }
  const cycles = [findCycle(byFile), findCycle(byFolder)].filter((cycle) => cycle !== null)
  return [...faults, ...cycles.map((cycle) => `A cycle: ${cycle.join(' -> ')}`)]
}

/** @param {string} root */
function listSources(root) {
  const present = [...ROOTS, 'middleware.ts'].filter((name) => fs.existsSync(join(root, name)))
  const paths = present.flatMap((name) => {
    if (!ROOTS.includes(name)) return [name]
    const below = fs.readdirSync(join(root, name), { recursive: true, encoding: 'utf8' })
    return below.map((path) => `${name}/${path.replaceAll('\\', '/')}`)
  })
  return new Set(paths.filter((path) => SOURCE.test(path) && !path.startsWith(GENERATED)).sort())
}

/**
 * @param {string} root
 * @param {string} file
 * @param {Set<string>} files
 */
function importsOf(root, file, files) {
  return [...fs.readFileSync(join(root, file), 'utf8').matchAll(IMPORT)].map(([, written = '']) => {
    const path = written.startsWith('@/') ? written.slice(2) : posix.join(posix.dirname(file), written)
    return ['.ts', '.tsx', '/index.ts'].map((ending) => path + ending).find((name) => files.has(name)) ?? path
  })
}

/** @param {string} path */
function folderOf(path) {
  return path.split('/', path.startsWith('lib/') ? 2 : 1).join('/')
}

/** @param {string} folder */
function layerOf(folder) {
  return LAYERS.findIndex((layer) => layer.includes(folder))
}

/**
 * @param {Map<string, string[]>} graph
 * @returns {string[] | null}
 */
function findCycle(graph) {
  const cleared = new Set()
  /**
   * @param {string[]} nodes
   * @param {string[]} trail
   * @returns {string[] | null}
   */
  function visit(nodes, trail) {
    for (const node of nodes) {
      if (trail.includes(node)) return [...trail.slice(trail.indexOf(node)), node]
      const cycle = cleared.has(node) ? null : visit(graph.get(node) ?? [], [...trail, node])
      if (cycle) return cycle
      cleared.add(node)
    }
    return null
  }
  return visit([...graph.keys()], [])
}
