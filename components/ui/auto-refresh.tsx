'use client'

import { Pause } from 'lucide-react'
import { useRouter } from 'next/navigation'
import { type ReactNode, useEffect, useState, useTransition } from 'react'
import { Button } from './button'

/** A refresh that gets no answer makes Next reload the page, onto the browser's own error screen. */
export function isPortalUp(): Promise<boolean> {
  return fetch('/readyz', { cache: 'no-store' }).then(
    (response) => response.ok,
    () => false,
  )
}

/** Reloads the page's figures while it is in view, and says so. The reader can pause it. */
export function AutoRefresh({ everySeconds = 5 }: { everySeconds?: number }): ReactNode {
  const router = useRouter()
  const [isPaused, setPaused] = useState(false)
  const [isOffline, setOffline] = useState(false)
  const [isRefreshing, startRefreshing] = useTransition()

  useEffect(() => {
    if (isPaused || isRefreshing) return undefined
    async function refresh(): Promise<void> {
      if (document.hidden || document.querySelector('[role=dialog]')) return
      const isUp = await isPortalUp()
      setOffline(!isUp)
      if (isUp) startRefreshing(() => router.refresh())
    }
    const timer = setInterval(() => void refresh(), everySeconds * 1000)
    return () => clearInterval(timer)
  }, [router, everySeconds, isPaused, isRefreshing])

  return (
    <Button variant="ghost" size="sm" onClick={() => setPaused(!isPaused)} title={isPaused ? 'Resume' : 'Pause'}>
      {isPaused ? (
        <Pause className="size-3" />
      ) : (
        <span className={`size-2 rounded-full ${isOffline ? 'bg-warning' : 'bg-accent'}`} />
      )}
      {isPaused ? 'Paused' : isOffline ? 'Reconnecting' : 'Live'}
      <span className="sr-only">{isPaused ? ': resume updates' : ': pause updates'}</span>
    </Button>
  )
}
