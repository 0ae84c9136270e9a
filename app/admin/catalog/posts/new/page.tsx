import { Globe } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { FieldRow, SelectField, TextAreaField, TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { FormSection } from '@/components/forms/form-section'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { PageHeader } from '@/components/ui/page-header'
import { type Option, optionsOf } from '@/components/ui/select'
import { loadShelf } from '@/lib/catalog/shelf'
import { editorPage } from '../../../panel-page'
import { addPostAction } from '../actions'
import { TeaserField } from '../teaser-field'

export const metadata: Metadata = { title: 'New post' }

export default async function NewPostPage(): Promise<ReactNode> {
  const { sites } = await loadShelf(await editorPage('/admin/catalog'))
  return (
    <>
      <PageHeader title="New post" back={{ href: '/admin/catalog', label: 'Catalog' }} />
      {sites.length > 0 ? (
        <PostForm sites={sites.map(({ slug, name }) => ({ value: slug, label: name }))} />
      ) : (
        <Card>
          <EmptyState
            icon={Globe}
            title="No sites yet"
            action={<ButtonLink href="/admin/sites/-/new">Add a site</ButtonLink>}
          >
            Every post belongs to a site.
          </EmptyState>
        </Card>
      )}
    </>
  )
}

function PostForm({ sites }: { sites: Option[] }): ReactNode {
  return (
    <Form action={addPostAction} submit="Add post">
      <FormSection title="Public facts" description="Anyone may see these.">
        <FieldRow>
          <SelectField name="site" label="Site" options={sites} />
          <TextField
            name="url"
            label="URL or path"
            mono
            placeholder="/blog/tides"
            hint="Its path decides which plans cover it."
          />
        </FieldRow>
        <TextField name="title" label="Title" dir="auto" optional />
        <FieldRow>
          <TextField name="published_at" label="Published (UTC)" type="date" optional />
          <TextField name="language" label="Language" optional hint="A tag, such as en or pt-BR." />
        </FieldRow>
        <FieldRow>
          <TextAreaField name="authors" label="Authors" rows={2} optional hint="One to a line." />
          <TextAreaField name="categories" label="Categories" rows={2} optional hint="One to a line." />
        </FieldRow>
        <TeaserField />
      </FormSection>
      <FormSection title="Body" description="Only a license gets this.">
        <SelectField name="format" label="Format" options={optionsOf({ text: 'Plain text', html: 'HTML' })} />
        <TextAreaField name="text" label="Body" rows={12} dir="auto" optional />
      </FormSection>
    </Form>
  )
}
