import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { OFFER_FIELDS } from '@/components/admin/offer-fields'
import { CheckboxField } from '@/components/forms/choices'
import { Form } from '@/components/forms/form'
import { OFFER_LABELS, OFFER_PARTS, OfferValue } from '@/components/licensing/plan-summary'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { getLicense } from '@/lib/licensing/licenses'
import { listOfferedSites } from '@/lib/licensing/offered-sites'
import { editorPage } from '../../../panel-page'
import { saveOverridesAction } from '../../actions'

export const metadata: Metadata = { title: 'Overrides' }

export default async function OverridesPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { id } = await params
  const href = `/admin/licenses/${id}`
  const context = await editorPage(href)
  const { offer, overrides, status, customer_name, by_membership } = await orNotFound(getLicense(context, id))
  if (status === 'ended' || by_membership) redirect(href)
  const sites = await listOfferedSites(context)
  return (
    <>
      <PageHeader
        title="Overrides"
        description="What you tick replaces the plan’s value for this license alone, from the next request. A new price is prorated, and past requests keep theirs. The customer is told."
        back={{ href, label: `${customer_name} · ${offer.name}` }}
      />
      <Card className="max-w-4xl">
        <Form action={saveOverridesAction.bind(null, id)} submit="Save overrides">
          {OFFER_PARTS.map((part) => {
            const Fields = OFFER_FIELDS[part]
            return (
              <div key={part} className="border-b pb-5">
                <div className="peer">
                  <CheckboxField
                    name={`override_${part}`}
                    label={`Override ${OFFER_LABELS[part].toLowerCase()}`}
                    defaultChecked={part in overrides}
                    hint={
                      <>
                        On the plan: <OfferValue offer={offer} part={part} />
                      </>
                    }
                  />
                </div>
                <div className="mt-4 hidden flex-col gap-5 peer-has-checked:flex sm:pl-6.5">
                  <Fields offer={{ ...offer, ...overrides }} sites={sites} />
                </div>
              </div>
            )
          })}
        </Form>
      </Card>
    </>
  )
}
