import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Form } from '@/components/forms/form'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { PageHeader } from '@/components/ui/page-header'
import { redirectUri } from '@/lib/subscribers/provider/tokens'
import { findSystemView } from '@/lib/subscribers/system'
import { grantablePlans } from '../../../choices'
import { editorPage } from '../../../panel-page'
import { saveSystemAction } from '../actions'
import { SystemFields } from './system-fields'

export const metadata: Metadata = { title: 'Set up the membership system' }

const BACK = { href: '/admin/subscribers/system', label: 'Membership system' }

export default async function EditSystemPage(): Promise<ReactNode> {
  const context = await editorPage(BACK.href)
  const [saved, grantable] = await Promise.all([findSystemView(context), grantablePlans(context)])
  // A rule keeps its plan when that is archived.
  const unlisted = new Set(
    saved?.rules.map(({ plan }) => plan).filter((slug) => !grantable.some(({ value }) => value === slug)),
  )
  const plans = [...grantable, ...[...unlisted].map((slug) => ({ value: slug, label: slug }))]
  return (
    <>
      <PageHeader title={saved ? `Edit ${saved.name}` : 'Set up the membership system'} back={BACK} />
      {plans.length === 0 && (
        <Callout
          tone="warning"
          title="There is no plan to give yet"
          action={
            <ButtonLink size="sm" href="/admin/plans">
              Go to the plans
            </ButtonLink>
          }
        >
          Make one first. A private plan is given to members, and offered to nobody else.
        </Callout>
      )}
      <Form action={saveSystemAction} submit="Save membership system">
        <SystemFields saved={saved} redirectUri={redirectUri(context)} plans={plans} />
      </Form>
    </>
  )
}
