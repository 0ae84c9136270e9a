import { createHash } from 'node:crypto'
import fs from 'node:fs'
import { join } from 'node:path'

/** @typedef {Record<string, { version?: string, optional?: boolean }>} Packages */

const NOT_BUILT_FROM = /\.test\.tsx?$|^lib\/platform\/generated$/

/**
 * Whether node_modules holds what the lockfile names, whoever installed it. npm writes its own list there last.
 * @param {string} root
 * @returns {boolean}
 */
export function isInstalled(root) {
  const installedList = join(root, 'node_modules', '.package-lock.json')
  if (!fs.existsSync(installedList)) return false
  const installed = readPackages(installedList)
  return Object.entries(readPackages(join(root, 'package-lock.json'))).every(([path, wanted]) => {
    if (path === '') return true
    // Optional packages are for other platforms, mostly.
    return installed[path] ? installed[path].version === wanted.version : wanted.optional
  })
}

/**
 * @param {string} file
 * @returns {Packages}
 */
function readPackages(file) {
  return JSON.parse(fs.readFileSync(file, 'utf8')).packages
}

/**
 * A digest of the names and contents of these files and folders, tests left out.
 * @param {string} root
 * @param {string[]} paths
 * @returns {string}
 */
export function fingerprint(root, paths) {
  const digest = createHash('sha256')
  /** @param {string} path */
  function add(path) {
    const stat = NOT_BUILT_FROM.test(path) ? undefined : fs.statSync(join(root, path), { throwIfNoEntry: false })
    if (stat?.isDirectory()) for (const name of fs.readdirSync(join(root, path)).sort()) add(`${path}/${name}`)
    else if (stat) digest.update(`${path} ${stat.size} `).update(fs.readFileSync(join(root, path)))
  }
  paths.forEach(add)
  return digest.digest('hex')
}

/**
 * Runs `build` unless it has already run, to the end, on these inputs.
 * @param {string} stampFile Among what `build` makes, so that deleting that is noticed.
 * @param {string} inputs
 * @param {() => Promise<void>} build
 * @returns {Promise<void>}
 */
export async function unlessFresh(stampFile, inputs, build) {
  if (fs.existsSync(stampFile) && fs.readFileSync(stampFile, 'utf8') === inputs) return
  fs.rmSync(stampFile, { force: true })
  await build()
  fs.writeFileSync(stampFile, inputs)
}
