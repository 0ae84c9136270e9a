import { realpath, stat } from 'node:fs/promises'
import { isAbsolute, join, relative, sep } from 'node:path'

/** The real place of `names` in the real folder `root`. Null if there is none, or if links lead out or to what is hidden. */
export async function findWithin(root: string, names: readonly string[]): Promise<string | null> {
  if (names.some((name) => /[/\\\0]/.test(name) || isHidden(name))) return null
  const real = await realpath(join(root, ...names)).catch(() => null)
  if (real === null) return null
  const way = relative(root, real)
  return isAbsolute(way) || way.split(sep).some(isHidden) ? null : real
}

/** Such as `.git` and `.env`, and `..` too. */
export function isHidden(name: string): boolean {
  return name.startsWith('.') && name !== '.well-known'
}

/** The real path of a site's folder, looked up each time so that a link can be turned to a new release. */
export async function findFolder(
  contentDir: string | null,
  folder: string,
): Promise<{ path: string } | { problem: string }> {
  if (contentDir === null) return { problem: 'A folder can be an origin only once the setting CONTENT_DIR is set.' }
  const root = await realpath(contentDir).catch(() => null)
  if (root === null) return { problem: 'The folder that CONTENT_DIR names cannot be read.' }
  const path = await findWithin(root, folder.split('/'))
  const isFolder = path !== null && (await stat(path).catch(() => null))?.isDirectory()
  return isFolder ? { path } : { problem: `CONTENT_DIR has no folder “${folder}”. Links may not lead out of it.` }
}
