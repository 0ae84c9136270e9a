import { useSyncExternalStore } from 'react'

const neverChanges = () => (): void => undefined

/** False until React has taken over the server's HTML. A control that needs a script stays disabled until then. */
export function useIsHydrated(): boolean {
  return useSyncExternalStore(
    neverChanges,
    () => true,
    () => false,
  )
}
