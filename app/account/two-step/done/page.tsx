import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { CardShell } from '@/components/shell/card-shell'
import { buttonClasses } from '@/components/ui/button'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { ownPath } from '@/lib/identity/next-path'
import { requireUserPage } from '@/lib/identity/request-context'
import { getOwnTwoStep } from '@/lib/identity/two-step/own'

export const metadata: Metadata = { title: 'Two-step sign-in is on' }

export default async function TwoStepDonePage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { since } = await getOwnTwoStep(await requireUserPage())
  if (!since) redirect('/account')
  return (
    <CardShell
      title="Two-step sign-in is on"
      description="If you did not keep the recovery codes, make new ones on your account page."
    >
      <a className={buttonClasses('primary')} href={ownPath((await readQuery(searchParams)).next) ?? '/account'}>
        Continue
      </a>
    </CardShell>
  )
}
