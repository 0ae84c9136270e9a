import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { PlanFields } from '@/components/admin/plan-fields'
import { Form } from '@/components/forms/form'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { listOfferedSites } from '@/lib/licensing/offered-sites'
import { planInput } from '@/lib/licensing/plan-schemas'
import { STARTER_CONTRACT, STARTER_TERMS } from '@/lib/licensing/starter-plans'
import { editorPage } from '../../../panel-page'
import { savePlanAction } from '../../actions'

export const metadata: Metadata = { title: 'New plan' }

// Manual approval, so that a plan saved in haste gives nothing away.
const DRAFT = planInput.parse({
  name: 'Draft',
  allowed_paths: ['*'],
  rate_limit: { requests: 100, seconds: 3600 },
  approval: 'manual',
  contract: STARTER_CONTRACT,
  terms: STARTER_TERMS,
})

// Under `-`, which no slug can be: "new" is a valid one.
export default async function NewPlanPage(): Promise<ReactNode> {
  const sites = await listOfferedSites(await editorPage('/admin/plans'))
  return (
    <>
      <PageHeader title="New plan" back={{ href: '/admin/plans', label: 'Plans' }} />
      <Card>
        <Form action={savePlanAction.bind(null, null)} submit="Add plan">
          <PlanFields plan={{ ...DRAFT, name: '' }} sites={sites} asksForSlug />
        </Form>
      </Card>
    </>
  )
}
