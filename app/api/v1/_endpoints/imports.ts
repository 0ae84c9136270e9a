import { cancelImport, deleteImport, getImport, listImportRows, listImports } from '@/lib/catalog/imports/imports'
import { MAX_FILE_BYTES, MAX_PART_BYTES } from '@/lib/catalog/imports/limits'
import { getImportSettings, putImportSettings } from '@/lib/catalog/imports/pace'
import * as schemas from '@/lib/catalog/imports/schemas'
import {
  createSource,
  deleteSource,
  getSource,
  listSources,
  runSource,
  updateSource,
} from '@/lib/catalog/imports/sources'
import { createUpload, putImportPart, startImport, uploadFile } from '@/lib/catalog/imports/uploads'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const importEndpoints = [
  endpoint({
    route: 'POST /sites/{slug}/imports',
    summary: 'Import a sitemap, a feed, an export or a CSV file of up to 2 GB. The format is told from the bytes',
    input: { mediaTypes: ['*/*'], maxBytes: MAX_FILE_BYTES, isStreamed: true },
    answer: schemas.importView,
    status: 201,
    run: (context, { params, stream, contentType }) => uploadFile(context, params.slug, stream, contentType),
  }),
  endpoint({
    route: 'POST /sites/{slug}/uploads',
    summary: 'Begin an import whose file comes in parts',
    input: schemas.uploadInput,
    answer: schemas.importView,
    status: 201,
    run: (context, { params, input }) => createUpload(context, params.slug, input),
  }),
  endpoint({
    route: 'PUT /imports/{id}/parts/{number}',
    summary: 'Upload a part of the file, of up to 8 MB. Parts are numbered from 1',
    input: { mediaTypes: ['application/octet-stream'], maxBytes: MAX_PART_BYTES },
    run: (context, { params, bytes }) => putImportPart(context, params.id, params.number, bytes),
  }),
  endpoint({
    route: 'POST /imports/{id}/start',
    summary: 'End an upload in parts, and have the file imported',
    input: schemas.startInput,
    answer: schemas.importView,
    run: (context, { params, input }) => startImport(context, params.id, input),
  }),
  endpoint({
    route: 'GET /imports',
    summary: 'List imports',
    input: schemas.importQuery,
    answer: listView(schemas.importView),
    run: (context, { input }) => listImports(context, input),
  }),
  endpoint({
    route: 'GET /imports/{id}',
    summary: 'Read an import’s status, progress and counts',
    answer: schemas.importView,
    run: (context, { params }) => getImport(context, params.id),
  }),
  endpoint({
    route: 'GET /imports/{id}/rows',
    summary: 'List the rows that an import could not use, each with its place and cause',
    input: schemas.rowQuery,
    answer: listView(schemas.rowView),
    run: (context, { params, input }) => listImportRows(context, params.id, input),
  }),
  endpoint({
    route: 'POST /imports/{id}/cancel',
    summary: 'Stop an import. The posts that it has saved stay',
    answer: schemas.importView,
    run: (context, { params }) => cancelImport(context, params.id),
  }),
  endpoint({
    route: 'DELETE /imports/{id}',
    summary: 'Delete an import’s report, and stop it if it is running',
    run: (context, { params }) => deleteImport(context, params.id),
  }),
  endpoint({
    route: 'POST /sites/{slug}/import-sources',
    summary: 'Add a source of posts, and import it',
    input: schemas.sourceInput,
    answer: schemas.sourceView,
    status: 201,
    run: (context, { params, input }) => createSource(context, params.slug, input),
  }),
  endpoint({
    route: 'GET /import-sources',
    summary: 'List sources of posts, each with its last import',
    input: schemas.sourceQuery,
    answer: listView(schemas.sourceView),
    run: (context, { input }) => listSources(context, input),
  }),
  endpoint({
    route: 'GET /import-sources/{id}',
    summary: 'Read a source',
    answer: schemas.sourceView,
    run: (context, { params }) => getSource(context, params.id),
  }),
  endpoint({
    route: 'PATCH /import-sources/{id}',
    summary: 'Change a source’s address or schedule, or pause it',
    input: schemas.sourceChange,
    answer: schemas.sourceView,
    run: (context, { params, input }) => updateSource(context, params.id, input),
  }),
  endpoint({
    route: 'POST /import-sources/{id}/run',
    summary: 'Import a source now',
    input: schemas.runInput,
    answer: schemas.importView,
    status: 201,
    run: (context, { params, input }) => runSource(context, params.id, input),
  }),
  endpoint({
    route: 'DELETE /import-sources/{id}',
    summary: 'Delete a source. Its posts stay',
    run: (context, { params }) => deleteSource(context, params.id),
  }),
  endpoint({
    route: 'GET /sites/{slug}/import-settings',
    summary: 'Read how fast imports fetch a site’s pages',
    answer: schemas.paceView,
    run: (context, { params }) => getImportSettings(context, params.slug),
  }),
  endpoint({
    route: 'PUT /sites/{slug}/import-settings',
    summary: 'Set how fast imports fetch a site’s pages',
    input: schemas.paceInput,
    answer: schemas.paceView,
    run: (context, { params, input }) => putImportSettings(context, params.slug, input),
  }),
]
