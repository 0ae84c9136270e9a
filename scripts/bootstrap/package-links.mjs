import fs from 'node:fs'
import { join, relative, sep } from 'node:path'

/**
 * Turbopack reaches the packages that it leaves out of its bundles through symlinks with made-up names, which do not
 * survive being packed or copied. This gives the bundles the packages' own names, and removes the links.
 * @param {string} root
 * @returns {void}
 */
export function replacePackageLinks(root) {
  const linksDir = join(root, '.next', 'node_modules')
  if (!fs.existsSync(linksDir)) return
  const packagesDir = fs.realpathSync(join(root, 'node_modules'))
  const links = listPackages(linksDir)
    .map((alias) => ({ alias, name: relative(packagesDir, fs.realpathSync(join(linksDir, alias))).replace(sep, '/') }))
    // A package inside another is not what its bare name would find.
    .filter(({ alias, name }) => alias.startsWith(`${name}-`))

  const serverDir = join(root, '.next', 'server')
  for (const path of fs.readdirSync(serverDir, { recursive: true, encoding: 'utf8' })) {
    if (!path.endsWith('.js') || !fs.statSync(join(serverDir, path)).isFile()) continue
    const code = fs.readFileSync(join(serverDir, path), 'utf8')
    const renamed = links.reduce((text, { alias, name }) => text.replaceAll(alias, name), code)
    if (renamed !== code) fs.writeFileSync(join(serverDir, path), renamed)
  }
  for (const { alias } of links) fs.unlinkSync(join(linksDir, alias))
}

/**
 * @param {string} folder
 * @returns {string[]}
 */
function listPackages(folder) {
  return fs
    .readdirSync(folder)
    .flatMap((name) =>
      name.startsWith('@') ? fs.readdirSync(join(folder, name)).map((inner) => `${name}/${inner}`) : name,
    )
}
