/** In place of a URL, this origin names the sample site that ships with Wayleave. Each gate serves it to itself. */
export const SAMPLE_ORIGIN = 'sample'

/** Carries a site's shared secret to its origin. */
export const ORIGIN_SECRET_HEADER = 'x-wayleave-secret'

/** `folder:reports` names the folder `reports` in CONTENT_DIR, and `folder:` all of CONTENT_DIR. */
export const FOLDER_PREFIX = 'folder:'

/** Null for any other origin. */
export function folderOf(origin: string): string | null {
  return origin.startsWith(FOLDER_PREFIX) ? origin.slice(FOLDER_PREFIX.length) : null
}

/** Whether Wayleave serves it to itself, so that nobody else can reach it. */
export function isLocalOrigin(origin: string): boolean {
  return origin === SAMPLE_ORIGIN || folderOf(origin) !== null
}
