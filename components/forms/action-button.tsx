'use client'

import { LoaderCircle } from 'lucide-react'
import { useRouter } from 'next/navigation'
import { type ReactNode, useTransition } from 'react'
import { announce } from '@/components/ui/announcements'
import { Button, type ButtonLook } from '@/components/ui/button'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import { callAction } from './form'
import type { FormAction } from './result'

interface ActionButtonProps extends ButtonLook {
  action: FormAction
  'aria-label'?: string
  children: ReactNode
}

/** Runs an action that needs no fields and no second thought. */
export function ActionButton({ action, children, ...button }: ActionButtonProps): ReactNode {
  const router = useRouter()
  const [isPending, startTransition] = useTransition()
  function run(): void {
    if (isPending) return
    startTransition(async () => {
      const result = await callAction(action, new FormData())
      announce({ ...result, isFailure: !result.ok })
      if (!result.ok || !result.goTo) return
      router.push(result.goTo)
      router.refresh()
    })
  }
  return (
    <Button onClick={run} disabled={!useIsHydrated()} aria-disabled={isPending} {...button}>
      {isPending && <LoaderCircle className="animate-spin" />}
      {children}
    </Button>
  )
}
