'use client'

import { LoaderCircle } from 'lucide-react'
import Link from 'next/link'
import { usePathname, useRouter } from 'next/navigation'
import { type ReactNode, useEffect, useState, useTransition } from 'react'
import { isPortalUp } from '@/components/ui/auto-refresh'
import { Callout } from '@/components/ui/callout'
import { readCheckoutSoonAction } from './payer-actions'

const QUICK = { everyMs: 1000, tries: 30 }
const SLOW_EVERY_MS = 10_000
/** By now the provider may be asked only every few minutes, so these tries have it asked at once. */
const PROMPTING_TRIES = [0, 5, 15]

interface AwaitingProps {
  /** The provider's page that the browser is back from, if it sends one who turns back here too. */
  unsurePageId?: string
}

/** Reloads the page's figures for as long as the server still renders it. */
export function AwaitingConfirmation({ unsurePageId }: AwaitingProps): ReactNode {
  const pathname = usePathname()
  const router = useRouter()
  const [tries, setTries] = useState(0)
  const [isRefreshing, startRefreshing] = useTransition()
  const isSlow = tries >= QUICK.tries

  useEffect(() => {
    if (isRefreshing) return undefined
    async function refresh(): Promise<void> {
      if (unsurePageId && PROMPTING_TRIES.includes(tries)) await readCheckoutSoonAction(unsurePageId).catch(() => null)
      if (await isPortalUp()) startRefreshing(() => router.refresh())
      setTries(tries + 1)
    }
    const timer = setTimeout(() => void refresh(), isSlow ? SLOW_EVERY_MS : QUICK.everyMs)
    return () => clearTimeout(timer)
  }, [router, tries, isSlow, isRefreshing, unsurePageId])

  if (unsurePageId) {
    return (
      <Callout title="Waiting to hear whether you have paid" action={<LoaderCircle className="animate-spin" />}>
        <p>If you have, do not pay again: it will count even if you close this page.</p>
        <p>
          <Link className="link" prefetch={false} href={pathname}>
            I have not paid yet
          </Link>
        </p>
      </Callout>
    )
  }
  return (
    <Callout title="Your payment is being confirmed" action={<LoaderCircle className="animate-spin" />}>
      {isSlow
        ? 'This is taking longer than usual. If you paid, do not pay again: it will count even if you close this page.'
        : 'This usually takes a few seconds. The page updates by itself.'}
    </Callout>
  )
}

/** The rest of the page may have been read a moment before the confirmation came, so it is read once more. */
export function Confirmed(): ReactNode {
  const router = useRouter()
  useEffect(() => router.refresh(), [router])
  return <Callout tone="success" title="Thank you. Your checkout is confirmed" />
}
