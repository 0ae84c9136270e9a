import type { ReactNode } from 'react'
import { CheckboxField, RadioGroup } from '@/components/forms/choices'
import { TextAreaField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import type { SiteProtocols } from '@/lib/licensing/site-protocols'
import { saveProtocolsAction } from './actions'

const SWITCHES = [
  {
    name: 'publish_rsl',
    label: 'Publish RSL',
    hint: 'Your public plans in /license.xml, named in robots.txt and in a Link header. Clients find the token server by it.',
  },
  {
    name: 'publish_signals',
    label: 'Add signals to robots.txt',
    hint: 'Content-Signal and Content-Usage lines, which say what needs a license. Your own rules stay as they are.',
  },
  {
    name: 'publish_tdmrep',
    label: 'Publish TDMRep',
    hint: 'Reserves your text and data mining rights, in a well-known file and in headers.',
  },
  {
    name: 'allow_origin_price',
    label: 'Let the origin set prices',
    hint: 'A crawler-price header from your origin sets the price of that page, for licenses that pay per crawl.',
  },
] as const

const AUDIENCES = [
  { value: 'licensees', label: 'Licensees', hint: 'Readers and search engines get the page as it is.' },
  { value: 'everyone', label: 'Everyone', hint: 'For files that only licensees should be able to open.' },
]

interface ProtocolsFormProps {
  slug: string
  protocols: SiteProtocols
  canEdit: boolean
}

export function ProtocolsForm({ slug, protocols, canEdit }: ProtocolsFormProps): ReactNode {
  return (
    <Card title="Settings">
      <Form action={saveProtocolsAction.bind(null, slug)} submit={canEdit ? 'Save protocols' : undefined}>
        <fieldset disabled={!canEdit} className="group/protocols flex min-w-0 flex-col gap-5">
          {SWITCHES.map((field) => (
            <CheckboxField key={field.name} {...field} defaultChecked={protocols[field.name]} />
          ))}
          <TextAreaField
            name="encrypted_paths"
            label="Encrypted paths"
            optional
            mono
            hint="One on each line, such as /datasets/ or *.parquet. A licensee gets the key from the token server."
            defaultValue={protocols.encrypted_paths.join('\n')}
          />
          <RadioGroup
            name="encrypted_for"
            label="Encrypt them for"
            options={AUDIENCES}
            defaultValue={protocols.encrypted_for}
          />
          <div className="hidden group-has-[[value=everyone]:checked]/protocols:block">
            <Callout tone="warning" title="Nobody can read these paths in a browser">
              Your readers, search engines and link previews all get ciphertext. List no page, image or script that
              people need.
            </Callout>
          </div>
        </fieldset>
      </Form>
    </Card>
  )
}
