import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { PlanFields } from '@/components/admin/plan-fields'
import { Form } from '@/components/forms/form'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { listOfferedSites } from '@/lib/licensing/offered-sites'
import { getPlan } from '@/lib/licensing/plans'
import { editorPage } from '../../../panel-page'
import { savePlanAction } from '../../actions'

export const metadata: Metadata = { title: 'Edit plan' }

export default async function EditPlanPage({ params }: { params: Promise<{ slug: string }> }): Promise<ReactNode> {
  const { slug } = await params
  const href = `/admin/plans/${slug}`
  const context = await editorPage(href)
  const plan = await orNotFound(getPlan(context, slug))
  return (
    <>
      <PageHeader
        title={`Edit ${plan.name}`}
        description={`A change makes version ${plan.version + 1}, for new licenses. Those that exist stay on theirs until you move them, with notice.`}
        back={{ href, label: plan.name }}
      />
      <Card>
        <Form action={savePlanAction.bind(null, plan.slug)} submit="Save plan">
          <PlanFields plan={plan} sites={await listOfferedSites(context)} />
        </Form>
      </Card>
    </>
  )
}
