/** The names that a column or a JSON member may have, without case, accents, spaces or signs. The first counts most. */
export const COLUMNS = {
  url: 'url permalink link posturl pageurl articleurl postlink canonicalurl loc address webaddress uri href path urls links lien enlace adresse',
  slug: 'slug postname postslug',
  platform: 'platform',
  external_id: 'externalid guid',
  id: 'id postid',
  title: 'title posttitle pagetitle articletitle headline name titel titre titulo titolo',
  authors: 'authors author authorname authornames byline creator writer postauthor by autor autoren auteur autore',
  published_at:
    'publishedat published datepublished publisheddate publishdate publishedon publicationdate pubdate postdategmt postdate date createdat created datum fecha data',
  modified_at:
    'modifiedat modified datemodified modifieddate postmodifiedgmt postmodified postmodifieddate updatedat updated updatedon lastmodified lastupdated lastmod',
  language: 'language lang locale languagecode sprache langue idioma lingua',
  categories:
    'categories category section sections tags tag topics topic keywords labels kategorie kategorien categorie categoria categorias',
  excerpt:
    'excerpt postexcerpt customexcerpt summary description abstract standfirst subtitle beschreibung resume resumen',
  teaser: 'teaser preview',
  html: 'html bodyhtml contenthtml htmlbody htmlcontent',
  text: 'text plaintext bodytext contenttext fulltext markdown texte texto testo',
  body: 'body content postcontent postbody articlebody article inhalt contenu contenido',
  media: 'media',
  image: 'image imageurl featuredimage featureimage imagefeatured coverimage thumbnail',
  audio: 'audio audiourl podcasturl',
  video: 'video videourl',
  enclosure: 'enclosure enclosureurl mediaurl',
  duration: 'durationseconds duration',
  transcript: 'transcript',
  transcript_url: 'transcripturl',
  made_by: 'madeby',
  provenance: 'provenance',
  status: 'status poststatus statut estado stato',
  visibility: 'visibility sichtbarkeit visibilite visibilidad',
  is_published: 'ispublished',
  is_draft: 'draft isdraft entwurf brouillon borrador rascunho bozza',
  is_private: 'private isprivate hidden ishidden privat prive privado privato',
  password: 'password postpassword passwort motdepasse contrasena',
} as const

export type Field = keyof typeof COLUMNS

export interface Column {
  field: Field
  /** Of two columns for one field, the lower is read. */
  rank: number
}

const BY_NAME = new Map(
  Object.entries(COLUMNS).flatMap(([field, names]) =>
    names.split(' ').map((name, rank): [string, Column] => [name, { field: field as Field, rank }]),
  ),
)

export function fieldOf(heading: string): Column | undefined {
  // A list of paths may have /links.
  if (heading.length > 100 || /^\s*\//.test(heading)) return undefined
  const plain = heading.normalize('NFKD').toLowerCase()
  return BY_NAME.get(plain.replace(/[([][^)\]]*[)\]]/g, '').replace(/[^\p{L}\p{N}]/gu, ''))
}
