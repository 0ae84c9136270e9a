export const AUGUST = '2026-08-25'
export const APRIL = '2026-04-08'

/** The first is the one at the well-known URL. */
export const VERSIONS = [AUGUST, APRIL] as const
export type Version = (typeof VERSIONS)[number]

/** Versions match by equality: an older or a newer one is not good enough. */
export function isVersion(written: unknown): written is Version {
  return VERSIONS.some((version) => version === written)
}
