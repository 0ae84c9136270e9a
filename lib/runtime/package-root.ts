import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The folder with package.json, whether this runs from source or from a bundle. */
export const PACKAGE_ROOT = findRoot(dirname(fileURLToPath(import.meta.url)))

export const VERSION: string = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8')).version

function findRoot(folder: string): string {
  if (existsSync(join(folder, 'prisma', 'schema'))) return folder
  if (dirname(folder) === folder) throw new Error('Wayleave is installed without its prisma folder.')
  return findRoot(dirname(folder))
}
