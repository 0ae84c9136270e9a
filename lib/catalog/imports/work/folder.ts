import { readdir, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { findFolder, findWithin, isHidden } from '@/lib/licensing/content-folder'
import { folderOf } from '@/lib/licensing/origins'
import { WayleaveError } from '@/lib/platform/errors'
import type { Entry } from '../../formats/entry'
import { MAX_FOLDER_DEPTH } from '../limits'
import { NO_FOLDER } from '../sources'
import type { Job } from './job'

/** What a site needs to be shown or found, and what desktops leave behind. */
const NOT_CONTENT =
  /\.(?:css|[cm]?js|map|ico|woff2?|[ot]tf|eot|webmanifest)$|^(?:robots\.txt|security\.txt|license\.xml|sitemap[^/]*\.xml(?:\.gz)?|404\.html|\.well-known)$|(?:^|\/)(?:thumbs\.db|desktop\.ini|~\$[^/]*|node_modules|__MACOSX)$/i

/** The site's folder as a sitemap would list it, always in one order. The files are then read as the gateway reads them. */
export async function* listFolder({ context, site }: Job): AsyncGenerator<Entry> {
  const folder = folderOf(site.origin)
  const root = folder === null ? { problem: NO_FOLDER } : await findFolder(context.config.contentDir, folder)
  if ('problem' in root) throw new WayleaveError('conflict', root.problem)
  yield* listBelow(root.path, [], new URL(site.url).origin)
}

async function* listBelow(root: string, above: string[], siteOrigin: string): AsyncGenerator<Entry> {
  const isTooDeep = above.length > MAX_FOLDER_DEPTH
  const found = isTooDeep ? null : await readdir(join(root, ...above), { withFileTypes: true }).catch(() => null)
  if (!found) {
    const message = isTooDeep ? `It is more than ${MAX_FOLDER_DEPTH} folders deep.` : 'The folder cannot be read.'
    return yield { kind: 'problem', place: `${above.join('/')}/`, message, isBreak: true }
  }

  for (const one of found.toSorted((first, second) => (first.name < second.name ? -1 : 1))) {
    const names = [...above, one.name]
    const place = names.join('/')
    if (isHidden(one.name) || NOT_CONTENT.test(place)) continue
    // Not through a link: what that leads to is listed where it really is.
    if (one.isDirectory()) {
      yield* listBelow(root, names, siteOrigin)
      continue
    }
    const real = await findWithin(root, names)
    const file = real === null ? null : await stat(real).catch(() => null)
    if (!file?.isFile()) {
      const message = 'It is not a plain file, or it leads out of the folder or to something hidden.'
      yield { kind: 'skipped', place, reason: 'empty', message }
      continue
    }
    const url = `${siteOrigin}/${names.map(encodeURIComponent).join('/')}`.replace(/\/index\.html$/, '/')
    // A file that is put back from a backup has an old mtime and a new ctime.
    const lastmod = new Date(Math.max(file.mtimeMs, file.ctimeMs)).toISOString()
    yield { kind: 'page', place, url, lastmod, post: { url }, notes: [] }
  }
}
