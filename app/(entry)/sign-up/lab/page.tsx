import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { HiddenFields, LabNameField } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { ownPath } from '@/lib/identity/next-path'
import { requireUserPage } from '@/lib/identity/request-context'
import { MEMBERSHIP_PAGE } from '@/lib/subscribers/settings'
import { becomeReaderAction, createLabAction } from '../../actions'
import { OtherWays } from '../../oidc-button'

export const metadata: Metadata = { title: 'Name your lab' }

export default async function NameLabPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { next } = await readQuery(searchParams)
  const { caller } = await requireUserPage()
  if (caller.memberships.length > 0) redirect(ownPath(next) ?? '/dashboard')
  const asReader = (variant: 'primary' | 'secondary'): ReactNode => (
    <Form action={becomeReaderAction}>
      <HiddenFields next={next} />
      <SubmitButton variant={variant}>Go on as a reader</SubmitButton>
    </Form>
  )
  if (ownPath(next)?.startsWith(MEMBERSHIP_PAGE)) {
    return (
      <CardShell
        title="Become a reader"
        description={`A membership gives a license in your own name, to ${caller.email}.`}
      >
        {asReader('primary')}
      </CardShell>
    )
  }
  return (
    <CardShell
      title="Name your lab"
      description="Licenses belong to a lab, and you are not in one. To join one that exists, ask its owner for an invitation."
      footer={
        <>
          Signed in as{' '}
          <Link className="link" href="/account">
            {caller.email}
          </Link>
        </>
      }
    >
      <Form action={createLabAction}>
        <HiddenFields next={next} />
        <LabNameField />
        <SubmitButton>Continue</SubmitButton>
      </Form>
      <OtherWays>{asReader('secondary')}</OtherWays>
    </CardShell>
  )
}
