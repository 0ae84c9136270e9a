const BASE = 'http://portal.invalid'
const MAX_LENGTH = 2000

/** Where to go after signing in, if `next` is a path on this portal. Browsers read `/\host` and `/.//host` as hosts. */
export function ownPath(next: unknown): string | undefined {
  if (typeof next !== 'string' || next.length > MAX_LENGTH || !next.startsWith('/')) return undefined
  const url = URL.canParse(next, BASE) ? new URL(next, BASE) : null
  return url?.origin === BASE && !url.pathname.startsWith('//') ? url.pathname + url.search : undefined
}

export function homePath(isStaff: boolean): string {
  return isStaff ? '/admin' : '/dashboard'
}

/** `page`, remembering where the visitor was going. */
export function withNext(page: string, next: unknown): string {
  const path = ownPath(next)
  return path ? `${page}?${new URLSearchParams({ next: path }).toString()}` : page
}

export const CODE_PAGE = '/sign-in/code'
export const TWO_STEP_PAGE = '/account/two-step'

/** Where a browser goes with its new cookie. */
export function pathAfter({ isStaff, awaitsCode }: { isStaff: boolean; awaitsCode?: boolean }, next: unknown): string {
  return awaitsCode ? withNext(CODE_PAGE, next) : (ownPath(next) ?? homePath(isStaff))
}
