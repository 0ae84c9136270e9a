import { folderOf, SAMPLE_ORIGIN } from '@/lib/licensing/origins'
import { startFolderServer } from './folder-server'
import { startSampleSite } from './sample-site'

export interface LocalOrigin {
  url: string
  secret: string | null
}

/** The origins that a process serves to itself: the sample site, and the folders of CONTENT_DIR. */
export interface LocalOrigins {
  /** Null for a server of the publisher's. */
  find(origin: string): LocalOrigin | null
  close(): void
}

export async function startLocalOrigins(contentDir: string | null): Promise<LocalOrigins> {
  const [sample, folders] = await Promise.all([startSampleSite(), startFolderServer(contentDir)])
  return {
    find(origin) {
      if (origin === SAMPLE_ORIGIN) return { url: sample.url, secret: null }
      const folder = folderOf(origin)
      return folder === null ? null : { url: folders.url, secret: folders.secretFor(folder) }
    },
    close() {
      sample.close()
      folders.close()
    },
  }
}
